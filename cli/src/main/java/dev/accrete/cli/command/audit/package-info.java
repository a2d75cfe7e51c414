/** Commands that search, trace, replay and verify the records, through the REST API. */
package dev.accrete.cli.command.audit;
