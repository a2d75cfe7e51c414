/**
 * The client of the REST API: typed requests, uploads, and following a rollout. It uses the API's
 * records and {@code terminal}, and knows no command.
 */
package dev.accrete.cli.client;
