/** Sends audit events to webhooks and to OpenLineage. */
package dev.accrete.platform.notification;
