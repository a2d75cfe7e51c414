package dev.accrete.console;

import io.micronaut.context.annotation.Primary;
import io.micronaut.http.MutableHttpResponse;
import io.micronaut.http.server.exceptions.response.ErrorContext;
import io.micronaut.http.server.exceptions.response.ErrorResponseProcessor;
import jakarta.inject.Singleton;

/** Puts Micronaut's own errors, such as an unknown route, in the same form as ours. */
@Singleton
@Primary
final class FrameworkProblems implements ErrorResponseProcessor<Problem> {
  @Override
  public MutableHttpResponse<Problem> processResponse(
      ErrorContext context, MutableHttpResponse<?> response) {
    return Problem.fill(
        response,
        context.hasErrors() ? context.getErrors().get(0).getMessage() : response.reason());
  }
}
