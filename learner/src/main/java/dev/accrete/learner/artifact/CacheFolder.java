package dev.accrete.learner.artifact;

import java.nio.file.Path;
import java.util.Map;

/** Where downloaded backbones and unpacked programs are kept, for all of a user's homes. */
public final class CacheFolder {
  private CacheFolder() {}

  public static Path of(Map<String, String> environment) {
    String own = environment.getOrDefault("ACCRETE_CACHE", "").strip();
    if (!own.isEmpty()) {
      return Path.of(own).toAbsolutePath();
    }
    String shared = environment.getOrDefault("XDG_CACHE_HOME", "").strip();
    Path caches =
        shared.isEmpty() ? Path.of(System.getProperty("user.home"), ".cache") : Path.of(shared);
    return caches.resolve("accrete").toAbsolutePath();
  }
}
