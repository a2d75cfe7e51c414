/** Stored schedules. Running them is the job of {@code platform.schedule}. */
package dev.accrete.registry.schedule;
