/**
 * Base classes of the commands that call the REST API. Commands may use {@code client}, {@code
 * option}, {@code stack} and {@code terminal}.
 */
package dev.accrete.cli.command;
