package dev.accrete.console;

import com.google.common.base.Throwables;
import dev.accrete.learner.BadInputException;
import dev.accrete.registry.ConflictException;
import dev.accrete.registry.NotFoundException;
import dev.accrete.registry.UnavailableException;
import dev.accrete.registry.store.DamagedArtifactException;
import io.micronaut.http.HttpHeaders;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.HttpResponse;
import io.micronaut.http.server.exceptions.ExceptionHandler;
import jakarta.inject.Singleton;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gives each failure of a route its status. */
@Singleton
final class FailureHandler implements ExceptionHandler<RuntimeException, HttpResponse<Problem>> {
  private static final Logger LOG = LoggerFactory.getLogger(FailureHandler.class);

  @Override
  public HttpResponse<Problem> handle(HttpRequest request, RuntimeException thrown) {
    for (Throwable cause : Throwables.getCausalChain(thrown)) {
      String message = String.valueOf(cause.getMessage());
      if (cause instanceof Refusal refusal) {
        return Problem.response(refusal.status(), message);
      } else if (cause instanceof BadInputException) {
        return Problem.response(400, message);
      } else if (cause instanceof NotFoundException) {
        return Problem.response(404, message);
      } else if (cause instanceof ConflictException) {
        return Problem.response(409, message);
      } else if (cause instanceof UnavailableException) {
        LOG.warn(message);
        return Problem.response(503, message).header(HttpHeaders.RETRY_AFTER, "5");
      } else if (cause instanceof DamagedArtifactException) {
        LOG.error(message);
        return Problem.response(500, message);
      }
    }
    LOG.error("{} {} failed", request.getMethod(), request.getPath(), thrown);
    return Problem.response(
        500,
        "The server failed with " + thrown.getClass().getSimpleName() + "; its log has the cause");
  }
}
