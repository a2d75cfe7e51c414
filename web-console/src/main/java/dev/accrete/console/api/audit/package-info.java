/**
 * Routes for auditors: the audit log, verification, and the search, trace and replay of
 * predictions.
 */
package dev.accrete.console.api.audit;
