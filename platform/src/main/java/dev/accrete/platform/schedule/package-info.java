/** Recurring rollouts: their Temporal schedules, and the search for new batches of images. */
package dev.accrete.platform.schedule;
