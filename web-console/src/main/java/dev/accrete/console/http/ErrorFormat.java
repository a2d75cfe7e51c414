package dev.accrete.console.http;

import io.micronaut.http.HttpRequest;
import io.micronaut.http.MutableHttpResponse;

/** How one part of the server tells of a failure, in place of problem details. */
public interface ErrorFormat {
  boolean covers(String path);

  /** Gives the response, which has its status, a body. */
  MutableHttpResponse<?> fill(
      HttpRequest<?> request, MutableHttpResponse<?> response, String detail);
}
