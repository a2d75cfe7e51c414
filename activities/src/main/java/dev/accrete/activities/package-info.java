/** The implementations of the workflows' activities, and the workers that run them. */
package dev.accrete.activities;
