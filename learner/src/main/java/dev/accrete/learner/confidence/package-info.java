/**
 * How far an answer can be trusted: calibration, the test for unknown images, the measures of both,
 * and the grouping of unknown images. It uses features and scores, and never runs the transformer.
 */
package dev.accrete.learner.confidence;
