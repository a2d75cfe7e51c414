package dev.accrete.console.http;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Ascii;
import dev.accrete.api.message.TarHeaders;
import dev.accrete.common.BadInputException;
import dev.accrete.images.Names;
import dev.accrete.images.Pictures;
import dev.accrete.images.archive.StrictTar;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.input.ProxyInputStream;
import org.jspecify.annotations.Nullable;

/** Reads an uploaded tar stream, a file at a time. Nothing is ever unpacked under its own name. */
public final class TarUpload implements AutoCloseable {

  /** A file of the stream, which can be read until the next is asked for. */
  public record Entry(
      String name,
      long size,
      @Nullable String label,
      String shownName,
      @Nullable String fault,
      @Nullable String box,
      Map<String, String> tags,
      InputStream content,
      LongConsumer beforeImage) {
    /** The name's folders and file, or none for a hidden file or a desktop's litter. */
    public List<String> path() {
      return Names.ofEntry(name);
    }

    public byte[] image() {
      if (size > Pictures.MAX_BYTES) {
        throw Limits.exceeded(
            InputValidation.quote(shownName), (Pictures.MAX_BYTES >> 20) + " MiB");
      }
      beforeImage.accept(size);
      try {
        byte[] image = new byte[(int) size];
        IOUtils.readFully(content, image);
        return image;
      } catch (IOException e) {
        throw malformed(e);
      }
    }
  }

  private final PushbackInputStream body;
  private final StrictTar tar;
  private final int mostFiles;
  private final LongConsumer beforeImage;
  private int files;

  /** {@code beforeImage} hears the size of each image that is about to be read, and may refuse. */
  public TarUpload(InputStream stream, int mostFiles, LongConsumer beforeImage) {
    this.mostFiles = mostFiles;
    this.beforeImage = beforeImage;
    this.body = new PushbackInputStream(stream);
    try {
      this.tar = new StrictTar(body);
    } catch (IOException e) {
      throw malformed(e);
    }
  }

  /**
   * Whether the stream has no bytes at all, which {@link #next} takes for a tar that was cut short.
   * Ask before the first file.
   */
  public boolean hasNoBytes() {
    try {
      int first = body.read();
      if (first >= 0) {
        body.unread(first);
      }
      return first < 0;
    } catch (IOException e) {
      throw malformed(e);
    }
  }

  /** The next file, or null at the end. */
  public @Nullable Entry next() {
    TarArchiveEntry entry;
    try {
      do {
        entry = tar.next();
      } while (entry != null && entry.isDirectory());
    } catch (IOException e) {
      throw malformed(e);
    }
    if (entry == null) {
      return null;
    }
    String name = entry.getName();
    if (!StrictTar.isPlainFile(entry)) {
      throw new BadInputException(
          "The entry " + InputValidation.quote(name) + " is a link or another special file");
    }
    if (name.length() > Limits.FILE_NAME) {
      throw Limits.exceeded(
          "The name " + InputValidation.quote(name), Limits.FILE_NAME + " characters");
    }
    if (++files > mostFiles) {
      throw Limits.exceeded("The upload", String.format(Locale.ROOT, "%,d files", mostFiles));
    }
    return new Entry(
        name,
        entry.getSize(),
        entry.getExtraPaxHeader(TarHeaders.LABEL),
        text(requireNonNullElse(entry.getExtraPaxHeader(TarHeaders.NAME), name)),
        entry.getExtraPaxHeader(TarHeaders.FAULT) == null
            ? null
            : text(entry.getExtraPaxHeader(TarHeaders.FAULT)),
        entry.getExtraPaxHeader(TarHeaders.BOX),
        entry.getExtraPaxHeaders().entrySet().stream()
            .filter(header -> header.getKey().startsWith(TarHeaders.TAG))
            .collect(
                Collectors.toMap(
                    header -> header.getKey().substring(TarHeaders.TAG.length()),
                    Map.Entry::getValue)),
        new Content(tar.content()),
        beforeImage);
  }

  private static String text(String header) {
    return InputValidation.printable(Ascii.truncate(header, Limits.FILE_NAME, "..."));
  }

  private static RuntimeException malformed(IOException cause) {
    return cause instanceof StrictTar.LongHeaderException
        ? new HttpProblemException(413, String.valueOf(cause.getMessage()))
        : new BadInputException(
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
