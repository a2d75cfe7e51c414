/** Commands for models, versions, aliases, policies and {@code gc}, through the REST API. */
package dev.accrete.cli.command.models;
