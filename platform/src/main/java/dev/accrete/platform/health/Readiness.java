package dev.accrete.platform.health;

import com.google.common.base.Suppliers;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Whether the servers behind this one answer. Anyone may ask, so an answer lasts a second. */
public final class Readiness {
  private static final Logger LOG = LoggerFactory.getLogger(Readiness.class);
  private static final long PATIENCE_SECONDS = 3;

  private static final Executor THREADS =
      Executors.newCachedThreadPool(
          new ThreadFactoryBuilder().setNameFormat("readiness").setDaemon(true).build());

  private final Map<String, Runnable> checks;
  private final Map<String, CompletableFuture<Void>> running = new HashMap<>();
  private final Supplier<Map<String, Boolean>> latest =
      Suppliers.memoizeWithExpiration(this::check, Duration.ofSeconds(1));

  public Readiness(Map<String, Runnable> checks) {
    this.checks = checks;
  }

  /** By the name of each server. */
  public Map<String, Boolean> servers() {
    return latest.get();
  }

  private Map<String, Boolean> check() {
    // A check that hangs is waited for again, and not joined by another.
    checks.forEach(
        (name, check) ->
            running.compute(
                name,
                (same, earlier) ->
                    earlier != null && !earlier.isDone()
                        ? earlier
                        : CompletableFuture.runAsync(check, THREADS)));
    long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(PATIENCE_SECONDS);
    Map<String, Boolean> results = new TreeMap<>();
    running.forEach((name, check) -> results.put(name, passes(name, check, deadline)));
    return results;
  }

  private static boolean passes(String name, CompletableFuture<Void> check, long deadline) {
    try {
      check.get(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
      return true;
    } catch (ExecutionException | TimeoutException e) {
      LOG.warn("The health check of the {} failed: {}", name, e.toString());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    return false;
  }
}
