package dev.accrete.platform.notification;

import dev.accrete.registry.audit.AuditLog;
import java.io.IOException;

/** A receiver of audit events, at an address that the operator configured. */
interface EventSink extends AutoCloseable {
  /** What the registry keeps its place under. */
  String name();

  /** Returns once the receiver has the event, or at once if it is not for this receiver. */
  void send(String model, AuditLog.Event event) throws IOException;

  @Override
  default void close() {}
}
