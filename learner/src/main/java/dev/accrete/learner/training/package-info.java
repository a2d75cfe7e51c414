/** Trains one task's adapter set. */
package dev.accrete.learner.training;
