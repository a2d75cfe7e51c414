package dev.accrete.local.postgres;

import dev.accrete.local.process.LocalStackException;
import dev.accrete.local.process.ProgramCache;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.tukaani.xz.XZInputStream;

/** Unpacks the PostgreSQL that the build put on the class path. */
public final class PostgresBinaries {
  static final String MAJOR = "18";
  public static final String VERSION = MAJOR + ".7";

  private PostgresBinaries() {}

  /** The folder that holds {@code initdb} and {@code postgres}. */
  public static Path in(ProgramCache cache) throws IOException {
    String system = System.getProperty("os.name").startsWith("Mac") ? "darwin" : "linux";
    String processor = System.getProperty("os.arch").equals("aarch64") ? "arm_64" : "x86_64";
    String platform = system + "-" + processor;
    return cache
        .entry("postgres-" + VERSION + "-" + platform, draft -> unpack(platform, draft))
        .resolve("bin");
  }

  private static void unpack(String platform, Path folder) throws IOException {
    InputStream archive =
        PostgresBinaries.class.getResourceAsStream("/postgres-" + platform + ".txz");
    if (archive == null) {
      throw new LocalStackException("this build holds no PostgreSQL for " + platform);
    }
    try (archive;
        var tar = new TarArchiveInputStream(new XZInputStream(new BufferedInputStream(archive)))) {
      for (TarArchiveEntry entry = tar.getNextEntry(); entry != null; entry = tar.getNextEntry()) {
        if (entry.isDirectory()) {
          continue;
        }
        Path file = entry.resolveIn(folder);
        Files.createDirectories(file.getParent());
        if (entry.isSymbolicLink()) {
          Files.createSymbolicLink(file, Path.of(entry.getLinkName()));
        } else {
          Files.copy(tar, file);
          Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwxr-xr-x"));
        }
      }
    }
  }
}
