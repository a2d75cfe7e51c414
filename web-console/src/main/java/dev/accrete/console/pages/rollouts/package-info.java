/** The pages of rollouts and schedules. */
package dev.accrete.console.pages.rollouts;
