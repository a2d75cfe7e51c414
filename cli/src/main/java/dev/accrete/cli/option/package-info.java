/**
 * Flags that several commands share. They use {@code client} and {@code terminal}, and know no
 * command.
 */
package dev.accrete.cli.option;
