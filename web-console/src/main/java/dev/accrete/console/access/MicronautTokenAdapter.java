package dev.accrete.console.access;

import io.micronaut.http.HttpRequest;
import io.micronaut.security.authentication.Authentication;
import io.micronaut.security.token.validator.TokenValidator;
import jakarta.inject.Singleton;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Gives Micronaut Security the holder of each token that it finds. */
@Singleton
final class MicronautTokenAdapter implements TokenValidator<HttpRequest<?>> {
  private final TokenAuthenticator callers;

  MicronautTokenAdapter(TokenAuthenticator callers) {
    this.callers = callers;
  }

  @Override
  public Publisher<Authentication> validateToken(String sent, @Nullable HttpRequest<?> request) {
    String token = sent.strip();
    return Mono.justOrEmpty(callers.owner(token))
        .switchIfEmpty(
            Mono.defer(() -> Mono.justOrEmpty(callers.holding(token)))
                .subscribeOn(Schedulers.boundedElastic()))
        .map(caller -> Authentication.build(caller.name(), caller.roles()));
  }
}
