package dev.accrete.console;

import dev.accrete.activities.Platform;
import dev.accrete.console.health.Metrics;
import dev.accrete.console.http.Texts;
import dev.accrete.console.serving.Serving;
import dev.accrete.learner.model.Manifest;
import dev.accrete.registry.Registry;
import dev.accrete.registry.Version;

/** What the controllers work with. As one bean, it keeps Micronaut from closing its parts. */
public record Backend(Platform platform, Serving serving, Metrics metrics) {
  static Backend on(Platform platform) {
    Metrics metrics = new Metrics(platform.registry());
    return new Backend(platform, new Serving(platform, metrics), metrics);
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
