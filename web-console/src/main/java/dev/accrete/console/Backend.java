package dev.accrete.console;

import dev.accrete.activities.Platform;
import dev.accrete.registry.Predictions;
import dev.accrete.registry.Registry;
import dev.accrete.registry.Version;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** What the controllers work with. As one bean, it keeps Micronaut from closing its parts. */
record Backend(
    Platform platform,
    LoadedVersions loaded,
    ExecutorService decoders,
    Gatherer<Predictions.Batch, Predictions.Batch> records) {
  /** Each may hold one decoded photo, so their number also bounds the memory. */
  static final int DECODERS = Math.min(8, Runtime.getRuntime().availableProcessors());

  private static final int REQUESTS_A_COMMIT = 256;

  static Backend on(Platform platform) {
    return new Backend(
        platform,
        new LoadedVersions(platform),
        Executors.newFixedThreadPool(DECODERS),
        new Gatherer<>(
            REQUESTS_A_COMMIT,
            batches -> {
              platform.registry().predictions().record(batches);
              return batches;
            }));
  }

  void stop() {
    decoders.shutdown();
    loaded.close();
  }

  Registry registry() {
    return platform.registry();
  }

  /** The version that a route names. */
  Version version(String model, String reference) {
    return registry()
        .versions()
        .resolve(Texts.model(model), Texts.line("A version", reference, Limits.NAME));
  }
}
