package dev.accrete.console.access;

import io.micronaut.http.HttpRequest;
import io.micronaut.security.token.reader.TokenReader;
import jakarta.inject.Singleton;
import java.util.Optional;

/** Gives Micronaut Security the token in a page's cookie. A bearer token comes first. */
@Singleton
final class SessionCookieReader implements TokenReader<HttpRequest<?>> {
  private final Sessions sessions;

  SessionCookieReader(Sessions sessions) {
    this.sessions = sessions;
  }

  @Override
  public Optional<String> findToken(HttpRequest<?> request) {
    return request
            .getHeaders()
            .getAuthorization()
            .filter(header -> header.regionMatches(true, 0, "Bearer ", 0, 7))
            .isPresent()
        ? Optional.empty()
        : sessions.findToken(request);
  }
}
