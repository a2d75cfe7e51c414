/** A model's manifest, the steps that add or retract a task, and the classifier that answers. */
package dev.accrete.learner.model;
