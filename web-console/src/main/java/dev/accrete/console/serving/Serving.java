package dev.accrete.console.serving;

import dev.accrete.activities.Platform;
import dev.accrete.console.health.Metrics;
import dev.accrete.learner.Prediction;
import dev.accrete.learner.Recipe;
import dev.accrete.learner.backbone.Precision;
import dev.accrete.learner.image.Picture;
import dev.accrete.learner.image.Pictures;
import dev.accrete.learner.model.Classifier;
import dev.accrete.learner.model.Manifest;
import dev.accrete.registry.Predictions;
import dev.accrete.registry.Version;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;

/** What all of a server's predictions share: loaded versions, threads and the way to the record. */
public final class Serving {
  private static final int REQUESTS_A_COMMIT = 256;

  final Platform platform;
  final Metrics metrics;
  final LoadedVersions loaded;
  final Comparisons comparisons;
  final InputKeeper inputs;
  final ExecutorService decoders = Executors.newFixedThreadPool(Lane.DECODERS);
  final Gatherer<Predictions.Batch, Predictions.Batch> records;

  public Serving(Platform platform, Metrics metrics) {
    this.platform = platform;
    this.metrics = metrics;
    this.inputs = new InputKeeper(platform);
    this.loaded = new LoadedVersions(platform);
    this.comparisons = new Comparisons(platform.registry(), loaded, metrics);
    this.records =
        new Gatherer<>(
            REQUESTS_A_COMMIT,
            batches -> {
              platform.registry().predictions().record(batches);
              return batches;
            });
  }

  /**
   * Answers the images that {@code fill} adds, only after the registry has committed each answer.
   */
  public Inquiry.Answers answer(Inquiry.Terms terms, Consumer<Inquiry> fill) {
    try (Inquiry inquiry = new Inquiry(this, terms)) {
      fill.accept(inquiry);
      return inquiry.recordAndFinish();
    }
  }

  /** Answers one image at a given precision, and records nothing. */
  public Prediction recompute(Version version, Precision precision, byte[] image) {
    List<Picture> pictures = List.of(Pictures.decode(image));
    Manifest manifest = platform.storage().manifest(version.manifest());
    if (precision == Precision.serving(Recipe.stored(manifest.recipe()))) {
      return loaded.with(version, held -> held.classifier().predict(pictures).get(0));
    }
    try (Classifier classifier =
        new Classifier(platform.backbones(), platform.storage().kept(), manifest, precision)) {
      return classifier.predict(pictures).get(0);
    }
  }

  /** The version, unless its artifacts were removed. */
  Version usable(String model, String reference) {
    Version version = platform.registry().versions().resolve(model, reference);
    if (version.removed()) {
      platform.registry().removals().requireKept(model, version.number());
    }
    return version;
  }

  public void stop() {
    decoders.shutdown();
    comparisons.stop();
    loaded.close();
  }
}
