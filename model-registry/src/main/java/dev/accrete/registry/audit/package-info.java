/**
 * Each model's hash chain of audit events: writing it, sealing predictions into it, checking the
 * other tables against it, and tracking its delivery to receivers.
 */
package dev.accrete.registry.audit;
