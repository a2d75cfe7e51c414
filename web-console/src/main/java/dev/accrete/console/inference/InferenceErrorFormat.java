package dev.accrete.console.inference;

import dev.accrete.console.http.ErrorFormat;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.MediaType;
import io.micronaut.http.MutableHttpResponse;
import jakarta.inject.Singleton;
import java.util.Map;

/** The protocol has a form of its own for errors. */
@Singleton
final class InferenceErrorFormat implements ErrorFormat {
  @Override
  public boolean covers(String path) {
    return path.equals("/v2") || path.startsWith("/v2/");
  }

  @Override
  public MutableHttpResponse<?> fill(
      HttpRequest<?> request, MutableHttpResponse<?> response, String detail) {
    return response.contentType(MediaType.APPLICATION_JSON).body(Map.of("error", detail));
  }
}
