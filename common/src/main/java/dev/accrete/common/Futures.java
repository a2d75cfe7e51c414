package dev.accrete.common;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** Results of work on other threads. */
public final class Futures {
  private Futures() {}

  /** Waits for the result, and throws the work's own unchecked exception, with no wrapper. */
  public static <T> T join(CompletableFuture<T> work) {
    try {
      return work.join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }
}
