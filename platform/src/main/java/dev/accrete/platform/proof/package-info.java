/** Signed proofs of single predictions, and their check without a server. */
package dev.accrete.platform.proof;
