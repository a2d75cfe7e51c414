/** The registry's schema, as Flyway migrations. */
package dev.accrete.db;
