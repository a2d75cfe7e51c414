package dev.accrete.registry;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Throwables;

/** An outage: a server is away, overloaded or full. A write may or may not have happened. */
public final class UnavailableException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public UnavailableException(String what, Throwable cause) {
    super(what + " is unavailable: " + firstLine(Throwables.getRootCause(cause)), cause);
  }

  private static String firstLine(Throwable cause) {
    return requireNonNullElse(cause.getMessage(), "").lines().findFirst().orElse(cause.toString());
  }
}
