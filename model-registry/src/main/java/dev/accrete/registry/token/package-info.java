/** API tokens, stored as hashes. Checking a request is the job of {@code console.access}. */
package dev.accrete.registry.token;
