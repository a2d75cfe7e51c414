/**
 * Recorded predictions, the search among them, the true labels that people give, and the doubtful
 * answers that wait for them.
 */
package dev.accrete.registry.prediction;
