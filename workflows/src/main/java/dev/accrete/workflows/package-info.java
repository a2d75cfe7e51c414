/**
 * The Temporal workflows of rollouts and schedules, and their activities' interfaces. It uses the
 * Temporal SDK alone.
 */
package dev.accrete.workflows;
