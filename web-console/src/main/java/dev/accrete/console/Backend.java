package dev.accrete.console;

import dev.accrete.console.api.dto.ModelName;
import dev.accrete.console.health.Metrics;
import dev.accrete.console.http.AdmissionControl;
import dev.accrete.console.http.InputValidation;
import dev.accrete.learner.model.Manifest;
import dev.accrete.platform.Platform;
import dev.accrete.platform.config.Setting;
import dev.accrete.platform.serving.PredictionService;
import dev.accrete.registry.Registry;
import dev.accrete.registry.model.Version;

/** What the controllers work with. As one bean, it keeps Micronaut from closing its parts. */
public record Backend(
    Platform platform, PredictionService serving, Metrics metrics, AdmissionControl admission) {
  static Backend on(Platform platform) {
    AdmissionControl admission =
        new AdmissionControl(Math.max(1, platform.settings().get(Setting.MAX_WAITING)));
    Metrics metrics = new Metrics(platform.registry());
    return new Backend(
        platform,
        new PredictionService(
            platform.registry(),
            platform.storage(),
            platform.backbones(),
            metrics.meters(),
            platform.clock()),
        metrics,
        admission);
  }

  void stop() {
    serving.stop();
  }

  public Registry registry() {
    return platform.registry();
  }

  /** The version that a route names. */
  public Version version(String model, String reference) {
    return registry()
        .versions()
        .resolve(ModelName.parse(model), InputValidation.reference(reference));
  }

  public Manifest manifest(Version version) {
    return platform.storage().manifest(version.manifest());
  }
}
