/** What every module shares: the exception for a caller's mistake, SHA-256, and small helpers. */
package dev.accrete.common;
