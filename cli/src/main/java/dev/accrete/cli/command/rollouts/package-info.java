/** Commands that start, schedule, follow and approve rollouts, through the REST API. */
package dev.accrete.cli.command.rollouts;
