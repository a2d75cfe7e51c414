package dev.accrete.local.temporal;

import dev.accrete.local.endpoint.Endpoints;
import java.io.Closeable;
import java.io.IOException;

/** A Temporal front end on loopback. */
public interface TemporalServer extends Closeable {
  String NAMESPACE = "default";

  Endpoints.Temporal start(int port) throws IOException;

  /** Starts the server again, where it was, if it has died. */
  void revive() throws IOException;
}
