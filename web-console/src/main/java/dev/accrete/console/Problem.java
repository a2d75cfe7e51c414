package dev.accrete.console;

import io.micronaut.http.HttpResponse;
import io.micronaut.http.HttpStatus;
import io.micronaut.http.MutableHttpResponse;

/** RFC 9457 problem details. */
record Problem(String type, String title, int status, String detail) {
  static MutableHttpResponse<Problem> response(int status, String detail) {
    return fill(HttpResponse.status(HttpStatus.valueOf(status)), detail);
  }

  static MutableHttpResponse<Problem> fill(MutableHttpResponse<?> response, String detail) {
    String title = HttpStatus.getDefaultReason(response.code());
    return response
        .contentType("application/problem+json")
        .body(new Problem("about:blank", title, response.code(), Texts.printable(detail)));
  }
}
