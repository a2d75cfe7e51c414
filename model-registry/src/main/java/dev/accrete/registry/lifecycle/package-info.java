/**
 * How a version comes to be and goes live: models, rollouts, gates, verdicts, aliases, trials and
 * retention. Each change is one transaction with its audit event.
 */
package dev.accrete.registry.lifecycle;
