/**
 * The entry point of the {@code accrete} command, and its help. It may use every package below it,
 * and none of them uses it.
 */
package dev.accrete.cli;
