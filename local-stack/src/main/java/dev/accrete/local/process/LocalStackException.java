package dev.accrete.local.process;

import java.io.IOException;

/** A local server could not be set up or started. The message is one line, for the user. */
public final class LocalStackException extends IOException {
  private static final long serialVersionUID = 1L;

  public LocalStackException(String message) {
    super(message);
  }

  public LocalStackException(String message, Throwable cause) {
    super(message, cause);
  }
}
