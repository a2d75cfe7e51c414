package dev.accrete.console.serving;

import dev.accrete.activities.Platform;
import dev.accrete.learner.Prediction;
import dev.accrete.learner.image.Picture;
import dev.accrete.learner.model.Classifier;
import dev.accrete.learner.model.Manifest;
import dev.accrete.registry.Version;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The classifiers of the versions that were used last. One in use is never closed. */
final class LoadedVersions implements AutoCloseable {
  private static final int KEPT = 8;

  private final Platform platform;
  private final Map<String, Slot> slots = new LinkedHashMap<>(16, 0.75f, true);

  LoadedVersions(Platform platform) {
    this.platform = platform;
  }

  <T> T with(Version version, Function<Loaded, T> work) {
    try (Lease lease = lease(version)) {
      return work.apply(lease.loaded());
    }
  }

  Lease lease(Version version) {
    Slot slot = acquire(version.manifest());
    try {
      return new Lease(slot.load(), () -> release(slot));
    } catch (RuntimeException | Error e) {
      release(slot);
      throw e;
    }
  }

  /** Keeps a version loaded until it is closed. */
  record Lease(Loaded loaded, Runnable end) implements AutoCloseable {
    @Override
    public void close() {
      end.run();
    }
  }

  private synchronized Slot acquire(String manifest) {
    Slot slot = slots.computeIfAbsent(manifest, Slot::new);
    slot.users++;
    return slot;
  }

  private synchronized void release(Slot slot) {
    slot.users--;
    closeIdleBeyond(KEPT);
  }

  private void closeIdleBeyond(int kept) {
    var oldestFirst = slots.values().iterator();
    while (slots.size() > kept && oldestFirst.hasNext()) {
      Slot slot = oldestFirst.next();
      if (slot.users == 0) {
        oldestFirst.remove();
        slot.unload();
      }
    }
  }

  @Override
  public synchronized void close() {
    closeIdleBeyond(0);
  }

  /** {@code predictions} takes views to the classifier, with those of concurrent requests. */
  record Loaded(
      Manifest manifest, Classifier classifier, Gatherer<Picture, Prediction> predictions) {}

  /** Loads under its own lock, so that a slow version holds up only its own requests. */
  private final class Slot {
    private final String digest;
    private int users;
    private @Nullable Loaded loaded;

    Slot(String digest) {
      this.digest = digest;
    }

    synchronized Loaded load() {
      if (loaded == null) {
        Manifest manifest = platform.storage().manifest(digest);
        Classifier classifier =
            new Classifier(platform.backbones(), platform.storage().kept(), manifest);
        loaded =
            new Loaded(
                manifest,
                classifier,
                new Gatherer<>(classifier.batchSize(), classifier::predictViews));
      }
      return loaded;
    }

    synchronized void unload() {
      if (loaded != null) {
        loaded.classifier().close();
      }
    }
  }
}
