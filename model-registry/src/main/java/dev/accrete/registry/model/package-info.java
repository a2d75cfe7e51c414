/** The registry's records, with no SQL. Their JSON is a stored format. */
package dev.accrete.registry.model;
