/**
 * Puts the kept images of doubtful answers in groups, for a person to label. {@code intake} then
 * learns the labelled ones.
 */
package dev.accrete.platform.review;
