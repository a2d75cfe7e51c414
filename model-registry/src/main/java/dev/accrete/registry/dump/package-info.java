/** Copies the registry's tables to and from CSV, for backups and exports. */
package dev.accrete.registry.dump;
