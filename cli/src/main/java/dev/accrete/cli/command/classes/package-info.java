/** Commands that find new classes and correct the known ones. */
package dev.accrete.cli.command.classes;
