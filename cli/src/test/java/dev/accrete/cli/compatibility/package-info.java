/** Holds Accrete to each release's routes and commands, and to the homes and backups it wrote. */
package dev.accrete.cli.compatibility;
