/** Commands that classify images and measure accuracy, through the REST API. */
package dev.accrete.cli.command.predict;
