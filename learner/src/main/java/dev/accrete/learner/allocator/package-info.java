/**
 * The closed-form allocator: the random projection, the sums A and C, and the competition among
 * adapters.
 */
package dev.accrete.learner.allocator;
