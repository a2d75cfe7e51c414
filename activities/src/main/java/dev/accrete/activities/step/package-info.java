/**
 * What the activities share: attempts, heartbeats and progress, and the checking and evaluation of
 * images.
 */
package dev.accrete.activities.step;
