/**
 * Connects a command to its servers, and starts, shares and supervises the local stack. It uses
 * {@code client} and {@code terminal}.
 */
package dev.accrete.cli.stack;
