package dev.accrete.registry.error;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Throwables;
import java.io.IOException;
import java.sql.SQLException;

/** An outage: a server is away, overloaded or full. A write may or may not have happened. */
public final class UnavailableException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public UnavailableException(String what, Throwable cause) {
    super(what + " is unavailable: " + reason(cause), cause);
  }

  /** Java has no type for it, and gives the C library's words. */
  public static boolean isFullDisk(Throwable failure) {
    return failure instanceof IOException
        && String.valueOf(failure.getMessage())
            .matches("(?s).*(No space left on device|Disk quota exceeded).*");
  }

  /** What the network or the driver said: wrappers quote statements, and root causes bytes. */
  private static String reason(Throwable failure) {
    Throwable cause =
        Throwables.getCausalChain(failure).stream()
            .filter(link -> link instanceof IOException || link instanceof SQLException)
            .findFirst()
            .orElse(failure);
    return requireNonNullElse(cause.getMessage(), "").lines().findFirst().orElse(cause.toString());
  }
}
