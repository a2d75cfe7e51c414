package dev.accrete.console.http;

import io.micronaut.context.annotation.Primary;
import io.micronaut.http.MutableHttpResponse;
import io.micronaut.http.server.exceptions.response.ErrorContext;
import io.micronaut.http.server.exceptions.response.ErrorResponseProcessor;
import jakarta.inject.Singleton;

/** Puts Micronaut's own errors, such as an unknown route, in the same form as ours. */
@Singleton
@Primary
final class FrameworkErrorProcessor implements ErrorResponseProcessor<Object> {
  private final ErrorResponses failures;

  FrameworkErrorProcessor(ErrorResponses failures) {
    this.failures = failures;
  }

  @Override
  public MutableHttpResponse<Object> processResponse(
      ErrorContext context, MutableHttpResponse<?> response) {
    MutableHttpResponse<?> filled =
        failures.fill(
            context.getRequest(),
            response,
            context.hasErrors() ? context.getErrors().get(0).getMessage() : response.reason());
    return filled.<Object>body(filled.body());
  }
}
