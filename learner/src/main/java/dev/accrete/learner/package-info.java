/**
 * The method as a Java library: start at {@link dev.accrete.learner.Learner}. It knows nothing of
 * Temporal, SQL or S3.
 */
package dev.accrete.learner;
