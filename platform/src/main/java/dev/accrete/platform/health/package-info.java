/** The checks of PostgreSQL, S3 and Temporal that {@code accrete doctor} prints. */
package dev.accrete.platform.health;
