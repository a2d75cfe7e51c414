/**
 * The serving engine: it loads versions, batches concurrent requests, runs canaries and shadows,
 * and records each answer.
 */
package dev.accrete.platform.serving;
