/**
 * The record of what exists and what happened. {@code Registry} opens the database and gives the
 * repositories of the packages below. Nothing here knows of tensors or of Temporal.
 */
package dev.accrete.registry;
