package dev.accrete.learner.benchmark;

import dev.accrete.learner.artifact.AtomicFiles;
import dev.accrete.learner.artifact.Digests;
import dev.accrete.learner.artifact.Json;
import dev.accrete.learner.artifact.Safetensors;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Results on disk, each named by all that decides it. This is how methods share adapters and
 * features, and how a run that was cut off goes on.
 */
record WorkFolder(Path folder) {
  /** Raise this when the code starts to compute something else from the same inputs. */
  private static final int REVISION = 1;

  static String key(Object... inputs) {
    return Digests.of(Json.write(List.of(REVISION, inputs)));
  }

  Safetensors keep(String key, Supplier<Safetensors> compute) {
    return find(key)
        .orElseGet(
            () -> {
              Safetensors computed = compute.get();
              put(key, computed);
              return computed;
            });
  }

  /** A file that a power cut left short counts as absent. */
  Optional<Safetensors> find(String key) {
    try {
      return Files.exists(file(key))
          ? Optional.of(Safetensors.read(Files.readAllBytes(file(key))))
          : Optional.empty();
    } catch (IllegalArgumentException e) {
      return Optional.empty();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void put(String key, Safetensors value) {
    AtomicFiles.write(file(key), value::write);
  }

  void remove(String key) {
    try {
      Files.deleteIfExists(file(key));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private Path file(String key) {
    return folder.resolve(key + ".safetensors");
  }
}
