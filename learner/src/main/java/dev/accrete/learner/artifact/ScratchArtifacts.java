package dev.accrete.learner.artifact;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.commons.io.FileUtils;

/** Artifacts in a temporary folder that only its owner can read, deleted on close. */
public final class ScratchArtifacts implements Artifacts, AutoCloseable {
  private final FolderArtifacts files;

  public ScratchArtifacts() {
    try {
      files = new FolderArtifacts(Files.createTempDirectory("accrete-"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public String put(Path file) {
    return files.put(file);
  }

  @Override
  public Path get(String digest) {
    return files.get(digest);
  }

  @Override
  public void close() {
    try {
      FileUtils.deleteDirectory(files.folder().toFile());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
