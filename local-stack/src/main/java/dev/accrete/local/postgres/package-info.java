/** Unpacks and runs PostgreSQL. */
package dev.accrete.local.postgres;
