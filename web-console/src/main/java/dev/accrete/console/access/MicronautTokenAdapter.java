package dev.accrete.console.access;

import dev.accrete.registry.error.UnavailableException;
import dev.accrete.registry.token.TokenRepository;
import io.micronaut.http.HttpRequest;
import io.micronaut.security.authentication.Authentication;
import io.micronaut.security.token.validator.TokenValidator;
import jakarta.inject.Singleton;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** Gives Micronaut Security the holder of each token that it finds. */
@Singleton
final class MicronautTokenAdapter implements TokenValidator<HttpRequest<?>> {
  /** Threads of its own, so that an issuer that hangs holds up only its own tokens. */
  private final Scheduler forIssuer = Schedulers.newBoundedElastic(8, 1_000, "issuer", 60, true);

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
                .subscribeOn(
                    token.startsWith(TokenRepository.PREFIX)
                        ? Schedulers.boundedElastic()
                        : forIssuer)
                .onErrorMap(
                    RejectedExecutionException.class,
                    full -> new UnavailableException("The OIDC issuer", full)))
        .map(Caller::authentication);
  }
}
