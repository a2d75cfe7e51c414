/** Routes that submit, list and decide on rollouts, and those for schedules. */
package dev.accrete.console.api.rollouts;
