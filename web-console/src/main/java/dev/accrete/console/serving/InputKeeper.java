package dev.accrete.console.serving;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import dev.accrete.activities.Platform;
import dev.accrete.registry.UnavailableException;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Stores predictions' images, but never lets a store that is away hold up the answers. */
final class InputKeeper {
  private static final Logger LOG = LoggerFactory.getLogger(InputKeeper.class);
  private static final Duration PATIENCE = Duration.ofSeconds(5);
  private static final Duration REST = Duration.ofSeconds(10);

  private final ExecutorService threads =
      Executors.newCachedThreadPool(
          new ThreadFactoryBuilder().setNameFormat("inputs").setDaemon(true).build());
  private final Platform platform;
  private volatile Instant restsUntil = Instant.MIN;

  InputKeeper(Platform platform) {
    this.platform = platform;
  }

  /** Whether the image was stored. The prediction's record says so. */
  boolean keep(String model, String digest, byte[] image) {
    if (platform.clock().instant().isBefore(restsUntil)) {
      return false;
    }
    try {
      CompletableFuture.runAsync(() -> platform.storage().inputs(model).put(digest, image), threads)
          .orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS)
          .join();
      return true;
    } catch (CompletionException e) {
      if (!(e.getCause() instanceof UnavailableException
          || e.getCause() instanceof TimeoutException)) {
        throw e;
      }
      LOG.warn("No inputs are kept for {} seconds: {}", REST.toSeconds(), e.getMessage());
      restsUntil = platform.clock().instant().plus(REST);
      return false;
    }
  }
}
