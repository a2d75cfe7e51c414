package dev.accrete.console;

import dev.accrete.activities.Platform;
import dev.accrete.console.health.Metrics;
import dev.accrete.console.http.Admission;
import dev.accrete.console.http.Texts;
import dev.accrete.console.serving.Serving;
import dev.accrete.learner.model.Manifest;
import dev.accrete.registry.Registry;
import dev.accrete.registry.Version;

/** What the controllers work with. As one bean, it keeps Micronaut from closing its parts. */
public record Backend(Platform platform, Serving serving, Metrics metrics, Admission admission) {
  static Backend on(Platform platform) {
    Admission admission =
        new Admission(Math.max(1, platform.settings().whole("ACCRETE_MAX_WAITING", 64, 10_000)));
    Metrics metrics = new Metrics(platform.registry());
    return new Backend(platform, new Serving(platform, metrics), metrics, admission);
  }

  void stop() {
    serving.stop();
  }

  public Registry registry() {
    return platform.registry();
  }

  /** The version that a route names. */
  public Version version(String model, String reference) {
    return registry().versions().resolve(Texts.model(model), Texts.reference(reference));
  }

  public Manifest manifest(Version version) {
    return platform.storage().manifest(version.manifest());
  }
}
