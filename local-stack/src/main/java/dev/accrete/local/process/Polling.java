package dev.accrete.local.process;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;

/** Waits for something that another process does. */
public final class Polling {
  private static final long POLL_MILLIS = 50;

  /** A question that may have to look at files or sockets. */
  public interface Condition {
    boolean holds() throws IOException;
  }

  private Polling() {}

  /** Whether the condition came to hold within the limit. */
  public static boolean until(Duration limit, Condition condition) throws IOException {
    long start = System.nanoTime();
    while (!condition.holds()) {
      if (System.nanoTime() - start > limit.toNanos()) {
        return false;
      }
      pause(Duration.ofMillis(POLL_MILLIS));
    }
    return true;
  }

  public static void pause(Duration time) throws InterruptedIOException {
    try {
      Thread.sleep(time.toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    }
  }
}
