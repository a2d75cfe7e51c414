/** Routes for API tokens and for the caller's own identity. */
package dev.accrete.console.api.tokens;
