package dev.accrete.console.access;

import dev.accrete.console.http.ErrorResponses;
import io.micronaut.context.annotation.Replaces;
import io.micronaut.http.HttpHeaders;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.MutableHttpResponse;
import io.micronaut.http.server.exceptions.ExceptionHandler;
import io.micronaut.security.authentication.AuthorizationException;
import io.micronaut.security.authentication.DefaultAuthorizationExceptionHandler;
import jakarta.inject.Singleton;

/** Answers a request that Micronaut Security has turned away. */
@Singleton
@Replaces(DefaultAuthorizationExceptionHandler.class)
final class AccessDeniedHandler
    implements ExceptionHandler<AuthorizationException, MutableHttpResponse<?>> {
  private final ErrorResponses failures;

  AccessDeniedHandler(ErrorResponses failures) {
    this.failures = failures;
  }

  @Override
  public MutableHttpResponse<?> handle(HttpRequest request, AuthorizationException denial) {
    if (denial.getAuthentication() == null) {
      return failures
          .response(request, 401, "The bearer token is missing, wrong, expired or revoked")
          .header(HttpHeaders.WWW_AUTHENTICATE, "Bearer");
    }
    return failures.response(request, 403, "This route is closed");
  }
}
