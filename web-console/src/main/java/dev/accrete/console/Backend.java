package dev.accrete.console;

import dev.accrete.activities.Platform;
import dev.accrete.registry.Registry;
import dev.accrete.registry.Version;

/** What the controllers work with. As one bean, it keeps Micronaut from closing its parts. */
record Backend(Platform platform, LoadedVersions loaded) {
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
