package dev.accrete.console.pages;

import com.google.common.base.Utf8;
import com.google.common.io.ByteStreams;
import dev.accrete.console.http.Bodies;
import dev.accrete.console.http.Limits;
import dev.accrete.console.http.TarUpload;
import dev.accrete.learner.BadInputException;
import dev.accrete.registry.store.Scratch;
import io.micronaut.http.HttpRequest;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipFile;

/**
 * A zip file or a tar stream from a browser, held on disk so that it can be read more than once.
 */
final class Archive {
  private final Path file;
  private final boolean zip;

  Archive(HttpRequest<?> request, Scratch.Folder folder) {
    this.file = folder.path().resolve("archive");
    this.zip = !Bodies.type(request).equals(Bodies.TAR);
    Bodies.save(request, file);
  }

  /** Visits each file but the hidden ones. */
  void forEach(Consumer<TarUpload.Entry> visitor) {
    Consumer<TarUpload.Entry> visible =
        entry -> {
          if (!entry.path().isEmpty()) {
            visitor.accept(entry);
          }
        };
    try {
      if (zip) {
        readZip(visible);
      } else {
        readTar(visible);
      }
    } catch (IOException e) {
      throw new BadInputException("This is not a folder or a readable zip file", e);
    }
  }

  private void readTar(Consumer<TarUpload.Entry> visitor) throws IOException {
    try (TarUpload tar = new TarUpload(Files.newInputStream(file), Limits.UPLOAD_FILES)) {
      for (TarUpload.Entry entry = tar.next(); entry != null; entry = tar.next()) {
        visitor.accept(entry);
      }
    }
  }

  private void readZip(Consumer<TarUpload.Entry> visitor) throws IOException {
    try (ZipFile archive = ZipFile.builder().setPath(file).get()) {
      List<ZipArchiveEntry> entries =
          Collections.list(archive.getEntries()).stream()
              .filter(entry -> !entry.isDirectory() && !entry.isUnixSymlink())
              .toList();
      if (entries.size() > Limits.UPLOAD_FILES
          || entries.stream().mapToDouble(ZipArchiveEntry::getSize).sum() > Limits.UPLOAD_BYTES) {
        throw Limits.exceeded(
            "The zip file",
            String.format(
                Locale.ROOT,
                "%,d files and %d GiB unpacked",
                Limits.UPLOAD_FILES,
                Limits.UPLOAD_BYTES >> 30));
      }
      for (ZipArchiveEntry entry : entries) {
        // No more is unpacked than the entry claims, and the claim is held to the limits.
        try (InputStream content =
            ByteStreams.limit(archive.getInputStream(entry), entry.getSize())) {
          visitor.accept(new TarUpload.Entry(name(entry), entry.getSize(), content));
        }
      }
    }
  }

  /** Windows writes names in its old code page, with no flag to say so. */
  private static String name(ZipArchiveEntry entry) {
    boolean legacy =
        entry.getNameSource() == ZipArchiveEntry.NameSource.NAME
            && !Utf8.isWellFormed(entry.getRawName());
    return (legacy ? new String(entry.getRawName(), Charset.forName("IBM437")) : entry.getName())
        .replace('\\', '/');
  }
}
