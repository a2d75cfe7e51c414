/** Finds and runs Temporal's server. */
package dev.accrete.local.temporal;
