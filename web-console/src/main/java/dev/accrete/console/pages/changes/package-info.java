/** Pages that preview a change to what serves, and then make it. */
package dev.accrete.console.pages.changes;
