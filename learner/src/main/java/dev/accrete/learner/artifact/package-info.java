/** Immutable objects named by their digest, and the formats that they are written in. */
package dev.accrete.learner.artifact;
