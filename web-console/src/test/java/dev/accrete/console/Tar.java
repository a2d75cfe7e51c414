package dev.accrete.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.MoreFiles;
import dev.accrete.learner.testing.Swatches;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;

/** Builds an upload. */
final class Tar {
  private final Map<String, byte[]> files = new LinkedHashMap<>();

  Tar file(String name, byte[] content) {
    files.put(name, content);
    return this;
  }

  /** Adds drawn images as {@code PREFIX + CLASS/N.png}. */
  Tar images(String prefix, int each, long seed, String... classes) {
    for (String label : classes) {
      for (int i = 0; i < each; i++) {
        file(prefix + label + "/" + i + ".png", Swatches.png(label, seed + i));
      }
    }
    return this;
  }

  static Tar train(String... classes) {
    return new Tar().images("train/", 6, 0, classes);
  }

  Tar backbone(Path folder) {
    try {
      for (Path file : MoreFiles.listFiles(folder)) {
        file("backbone/" + file.getFileName(), Files.readAllBytes(file));
      }
      return this;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  byte[] bytes() {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (TarArchiveOutputStream tar = new TarArchiveOutputStream(bytes, UTF_8.name())) {
      tar.setLongFileMode(TarArchiveOutputStream.LONGFILE_POSIX);
      for (Map.Entry<String, byte[]> file : files.entrySet()) {
        TarArchiveEntry entry = new TarArchiveEntry(file.getKey(), true);
        entry.setSize(file.getValue().length);
        tar.putArchiveEntry(entry);
        tar.write(file.getValue());
        tar.closeArchiveEntry();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }
}
