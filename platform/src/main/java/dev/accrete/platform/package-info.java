/**
 * What the server and the workers both do. It knows the learner and the registry, and nothing of
 * HTTP routes or activities.
 */
package dev.accrete.platform;
