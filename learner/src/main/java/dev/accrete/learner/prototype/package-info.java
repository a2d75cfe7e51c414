/** Class means of features, and their whitening. */
package dev.accrete.learner.prototype;
