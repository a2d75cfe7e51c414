package dev.accrete.platform.serving;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.registry.error.UnavailableException;
import java.time.Clock;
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

/** Stores predictions' images, but never lets a store that is unreachable hold up the answers. */
final class InputRecorder {
  private static final Logger LOG = LoggerFactory.getLogger(InputRecorder.class);
  private static final Duration TIMEOUT = Duration.ofSeconds(5);
  private static final Duration REST = Duration.ofSeconds(10);

  private final ExecutorService threads =
      Executors.newCachedThreadPool(
          new ThreadFactoryBuilder().setNameFormat("inputs").setDaemon(true).build());
  private final ObjectStorage storage;
  private final Clock clock;
  private volatile Instant restsUntil = Instant.MIN;

  InputRecorder(ObjectStorage storage, Clock clock) {
    this.storage = storage;
    this.clock = clock;
  }

  /** Whether the image was stored. The prediction's record says so. */
  boolean keep(String model, String digest, byte[] image) {
    if (clock.instant().isBefore(restsUntil)) {
      return false;
    }
    try {
      CompletableFuture.runAsync(() -> storage.inputs(model).put(digest, image), threads)
          .orTimeout(TIMEOUT.toSeconds(), TimeUnit.SECONDS)
          .join();
      return true;
    } catch (CompletionException e) {
      if (!(e.getCause() instanceof UnavailableException
          || e.getCause() instanceof TimeoutException)) {
        throw e;
      }
      LOG.warn("No inputs are kept for {} seconds: {}", REST.toSeconds(), e.getMessage());
      restsUntil = clock.instant().plus(REST);
      return false;
    }
  }
}
