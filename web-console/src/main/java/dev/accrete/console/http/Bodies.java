package dev.accrete.console.http;

import dev.accrete.learner.BadInputException;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.MediaType;
import io.micronaut.http.ServerHttpRequest;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;

/** A request's body as a stream. The socket is read only as fast as the stream is. */
public final class Bodies {
  public static final String TAR = "application/x-tar";

  private Bodies() {}

  public static String type(HttpRequest<?> request) {
    return request.getContentType().map(MediaType::getName).orElse("").toLowerCase(Locale.ROOT);
  }

  public static TarUpload tar(HttpRequest<?> request, int mostFiles) {
    if (!type(request).equals(TAR)) {
      throw new Refusal(415, "Send the files as a tar stream, with Content-Type: " + TAR);
    }
    return new TarUpload(stream(request), mostFiles);
  }

  public static byte[] bytes(HttpRequest<?> request, int most) {
    try (InputStream in = stream(request)) {
      byte[] bytes = in.readNBytes(most + 1);
      if (bytes.length > most) {
        throw Limits.exceeded("The request's body", most + " bytes");
      }
      return bytes;
    } catch (IOException e) {
      throw new BadInputException("The request's body was cut short", e);
    }
  }

  public static void save(HttpRequest<?> request, Path file) {
    try (InputStream in = stream(request)) {
      Files.copy(in, file);
    } catch (IOException e) {
      throw new BadInputException("The upload was cut short, or the server has no room for it", e);
    }
  }

  private static InputStream stream(HttpRequest<?> request) {
    return ((ServerHttpRequest<?>) request).byteBody().toInputStream();
  }
}
