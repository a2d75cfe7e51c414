package dev.accrete.console.access;

import io.micronaut.http.HttpRequest;
import io.micronaut.security.authentication.Authentication;
import io.micronaut.security.filters.AuthenticationFetcher;
import jakarta.inject.Singleton;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** Gives Micronaut Security the caller of a page's session. A bearer token comes first. */
@Singleton
final class SessionFetcher implements AuthenticationFetcher<HttpRequest<?>> {
  /** Threads of its own, since a session may hold a token of an issuer that hangs. */
  private final Scheduler threads = Schedulers.newBoundedElastic(16, 1_000, "sessions", 60, true);

  private final Sessions sessions;
  private final TokenAuthenticator tokens;

  SessionFetcher(Sessions sessions, TokenAuthenticator tokens) {
    this.sessions = sessions;
    this.tokens = tokens;
  }

  @Override
  public Publisher<Authentication> fetchAuthentication(HttpRequest<?> request) {
    boolean bearer =
        request
            .getHeaders()
            .getAuthorization()
            .filter(header -> header.regionMatches(true, 0, "Bearer ", 0, 7))
            .isPresent();
    if (bearer || !Sessions.isPage(request.getPath())) {
      return Mono.empty();
    }
    return Mono.justOrEmpty(sessions.id(request))
        .publishOn(threads)
        .flatMap(id -> Mono.justOrEmpty(sessions.caller(id, tokens)))
        .map(Caller::authentication);
  }
}
