package dev.accrete.platform.serving;

import dev.accrete.learner.image.Picture;
import dev.accrete.learner.model.Backbones;
import dev.accrete.learner.model.Classifier;
import dev.accrete.learner.model.Manifest;
import dev.accrete.learner.model.RefCountedCache;
import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.registry.model.Version;

/** The classifiers of the versions that were used last. One in use is never closed. */
final class LoadedVersions implements AutoCloseable {
  private static final int MOST_IDLE = 8;

  /** {@code predictions} takes views to the classifier, with those of concurrent requests. */
  record Loaded(
      Manifest manifest,
      Classifier classifier,
      RequestBatcher<Picture, Classifier.Examined> predictions) {}

  private final RefCountedCache<Loaded> cache =
      new RefCountedCache<>(MOST_IDLE, loaded -> loaded.classifier().close());
  private final ObjectStorage storage;
  private final Backbones backbones;

  LoadedVersions(ObjectStorage storage, Backbones backbones) {
    this.storage = storage;
    this.backbones = backbones;
  }

  RefCountedCache.Lease<Loaded> lease(Version version) {
    return cache.acquire(version.manifest(), () -> load(storage.manifest(version.manifest())));
  }

  private Loaded load(Manifest manifest) {
    Classifier classifier = new Classifier(backbones, storage.kept(), manifest);
    return new Loaded(
        manifest, classifier, new RequestBatcher<>(classifier.batchSize(), classifier::examine));
  }

  @Override
  public void close() {
    cache.trim(0);
  }
}
