package dev.accrete.console.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import dev.accrete.learner.BadInputException;
import dev.accrete.learner.image.Pictures;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.archivers.tar.TarConstants;
import org.apache.commons.io.input.BoundedInputStream;
import org.apache.commons.io.input.ProxyInputStream;
import org.jspecify.annotations.Nullable;

/** Reads an uploaded tar stream, a file at a time. Nothing is ever unpacked under its own name. */
public final class TarUpload implements AutoCloseable {
  private static final Set<String> LITTER = Set.of("thumbs.db", "desktop.ini", "__macosx");

  // The library reads a long name or an extended header into memory, whatever size it claims.
  private static final int HEADER_BYTES = 256 << 10;

  /** A file of the stream, which can be read until the next is asked for. */
  public record Entry(String name, long size, InputStream content) {
    /** The name's folders and file, or none for a hidden file or a desktop's litter. */
    public List<String> path() {
      List<String> parts =
          Splitter.on('/')
              .omitEmptyStrings()
              .splitToStream(name)
              .filter(part -> !part.equals("."))
              .toList();
      if (parts.contains("..")) {
        throw new BadInputException("The entry " + Texts.quote(name) + " has '..' in its name");
      }
      boolean litter =
          parts.stream()
              .anyMatch(
                  part -> part.startsWith(".") || LITTER.contains(part.toLowerCase(Locale.ROOT)));
      return litter ? List.of() : parts;
    }

    public byte[] image() {
      if (size > Pictures.MAX_BYTES) {
        throw Limits.exceeded(Texts.quote(name), (Pictures.MAX_BYTES >> 20) + " MiB");
      }
      try {
        return content.readAllBytes();
      } catch (IOException e) {
        throw malformed(e);
      }
    }
  }

  private final BoundedInputStream body;
  private final TarArchiveInputStream tar;
  private final int mostFiles;
  private int files;
  private long headerEnd = Long.MAX_VALUE;
  private boolean sawEndMarker;

  public TarUpload(InputStream stream, int mostFiles) {
    this.mostFiles = mostFiles;
    try {
      this.body =
          BoundedInputStream.builder()
              .setInputStream(stream)
              .setAfterRead(count -> checkHeaderSize())
              .get();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    this.tar =
        new TarArchiveInputStream(new BufferedInputStream(body), UTF_8.name()) {
          @Override
          protected boolean isEOFRecord(byte[] record) {
            boolean end = super.isEOFRecord(record);
            sawEndMarker |= end && record != null;
            return end;
          }
        };
  }

  /** The next file, or null at the end. */
  public @Nullable Entry next() {
    TarArchiveEntry entry;
    do {
      entry = nextHeader();
    } while (entry != null && entry.isDirectory());
    if (entry == null) {
      // A stream that stops between two files would otherwise pass for a smaller task.
      if (!sawEndMarker) {
        throw new BadInputException("The upload is empty, cut short or not a tar stream");
      }
      return null;
    }
    String name = entry.getName();
    byte kind = entry.getLinkFlag();
    if ((kind != TarConstants.LF_NORMAL && kind != TarConstants.LF_OLDNORM) || entry.isSparse()) {
      throw new BadInputException(
          "The entry " + Texts.quote(name) + " is a link or another special file");
    }
    if (name.length() > Limits.FILE_NAME) {
      throw Limits.exceeded("The name " + Texts.quote(name), Limits.FILE_NAME + " characters");
    }
    if (++files > mostFiles) {
      throw Limits.exceeded("The upload", String.format(Locale.ROOT, "%,d files", mostFiles));
    }
    return new Entry(name, entry.getSize(), new Content(tar));
  }

  private @Nullable TarArchiveEntry nextHeader() {
    try {
      if (tar.getCurrentEntry() != null) {
        tar.transferTo(OutputStream.nullOutputStream());
      }
      headerEnd = body.getCount() + HEADER_BYTES;
      TarArchiveEntry entry = tar.getNextEntry();
      if (entry != null && !entry.isCheckSumOK()) {
        throw new IOException("a header's checksum is wrong");
      }
      return entry;
    } catch (IOException e) {
      throw malformed(e);
    } finally {
      headerEnd = Long.MAX_VALUE;
    }
  }

  private void checkHeaderSize() {
    if (body.getCount() > headerEnd) {
      throw Limits.exceeded("A header of the tar stream", (HEADER_BYTES >> 10) + " KiB");
    }
  }

  private static BadInputException malformed(IOException cause) {
    return new BadInputException(
        "The upload is cut short or not a tar stream: " + cause.getMessage(), cause);
  }

  @Override
  public void close() {
    try {
      tar.close();
    } catch (IOException e) {
      throw malformed(e);
    }
  }

  /** Blames a failed read on the upload, where a failed write of the same bytes is the server's. */
  private static final class Content extends ProxyInputStream {
    Content(InputStream tar) {
      super(tar);
    }

    @Override
    protected void handleIOException(IOException e) {
      throw malformed(e);
    }
  }
}
