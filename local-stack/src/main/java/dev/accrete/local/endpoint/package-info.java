/** The addresses and credentials of running servers. */
package dev.accrete.local.endpoint;
