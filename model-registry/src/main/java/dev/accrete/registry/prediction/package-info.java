/** Recorded predictions, the search among them, and the true labels that callers report. */
package dev.accrete.registry.prediction;
