/**
 * The ways in which a request to the registry or the store can fail. The API maps each to a status.
 */
package dev.accrete.registry.error;
