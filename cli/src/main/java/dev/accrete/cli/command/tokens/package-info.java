/** Commands that list, create and revoke API tokens, through the REST API. */
package dev.accrete.cli.command.tokens;
