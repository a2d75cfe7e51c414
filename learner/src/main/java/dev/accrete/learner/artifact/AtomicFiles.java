package dev.accrete.learner.artifact;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Objects;
import java.util.UUID;

/** Writes a file so that a reader finds all of it or none. */
public final class AtomicFiles {
  private AtomicFiles() {}

  public static void write(Path target, Artifacts.Content content) {
    try {
      Path folder = Objects.requireNonNull(target.toAbsolutePath().getParent());
      Path part = Files.createDirectories(folder).resolve("." + UUID.randomUUID() + ".part");
      try {
        content.writeTo(part);
        // Else a power cut could leave the new name on an empty file.
        try (FileChannel written = FileChannel.open(part)) {
          written.force(true);
        }
        Files.move(part, target, StandardCopyOption.ATOMIC_MOVE);
      } finally {
        Files.deleteIfExists(part);
      }
    } catch (IOException e) {
      throw new UncheckedIOException("cannot write " + target + ": " + e.getMessage(), e);
    }
  }
}
