/** Pages that make, find and trace predictions. */
package dev.accrete.console.pages.predictions;
