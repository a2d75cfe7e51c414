package dev.accrete.cli.compatibility;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.examples.Expander;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.XZInputStream;
import org.tukaani.xz.XZOutputStream;

/** A stopped home in one file. xz, because PostgreSQL's four databases are nearly alike. */
final class HomeArchive {
  // These hold no state, and name the recording machine's folders.
  private static final List<String> LEFT_OUT =
      List.of("logs", "run", "work", "postgres/postmaster.opts");

  private static final int PRESET_WITH_16_MIB_WINDOW = 7;

  private HomeArchive() {}

  static void pack(Path home, Path archive) throws IOException {
    try (Stream<Path> tree = Files.walk(home);
        var tar =
            new TarArchiveOutputStream(
                new XZOutputStream(
                    Files.newOutputStream(archive), new LZMA2Options(PRESET_WITH_16_MIB_WINDOW)))) {
      tar.setLongFileMode(TarArchiveOutputStream.LONGFILE_POSIX);
      for (Path path : tree.skip(1).sorted().toList()) {
        Path name = home.relativize(path);
        if (LEFT_OUT.stream().noneMatch(name::startsWith)) {
          tar.putArchiveEntry(tar.createArchiveEntry(path, name.toString()));
          if (Files.isRegularFile(path)) {
            Files.copy(path, tar);
          }
          tar.closeArchiveEntry();
        }
      }
    }
  }

  static Path unpack(Path archive, Path home) throws IOException {
    try (var tar =
        new TarArchiveInputStream(
            new XZInputStream(new BufferedInputStream(Files.newInputStream(archive))))) {
      new Expander().expand(tar, Files.createDirectories(home));
    }
    // PostgreSQL refuses a folder that others can write.
    Files.setPosixFilePermissions(
        home.resolve("postgres"), PosixFilePermissions.fromString("rwx------"));
    return home;
  }
}
