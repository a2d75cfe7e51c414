package dev.accrete.console;

import io.micronaut.http.HttpHeaders;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.HttpResponse;
import io.micronaut.http.annotation.RequestFilter;
import io.micronaut.http.annotation.ServerFilter;
import org.jspecify.annotations.Nullable;

/** Closes every route but one, so that a new route is never open by oversight. */
@ServerFilter(ServerFilter.MATCH_ALL_PATTERN)
final class TokenFilter {
  private final Token token;

  TokenFilter(Token token) {
    this.token = token;
  }

  @RequestFilter
  @Nullable HttpResponse<?> check(HttpRequest<?> request) {
    if (request.getPath().equals(HealthController.PATH)
        || token.isIn(request.getHeaders().get(HttpHeaders.AUTHORIZATION))) {
      return null;
    }
    return Problem.response(401, "The bearer token is missing or wrong")
        .header(HttpHeaders.WWW_AUTHENTICATE, "Bearer");
  }
}
