/** The HTTP server. {@code Server} starts Micronaut and hands it the platform's services. */
package dev.accrete.console;
