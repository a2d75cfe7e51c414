/** Routes that classify uploaded images, and that review the doubtful answers. */
package dev.accrete.console.api.predictions;
