package dev.accrete.console.health;

import io.micronaut.core.annotation.Order;
import io.micronaut.core.order.Ordered;
import io.micronaut.http.BasicHttpAttributes;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.HttpResponse;
import io.micronaut.http.annotation.RequestFilter;
import io.micronaut.http.annotation.ResponseFilter;
import io.micronaut.http.annotation.ServerFilter;

/** Times every request, by its route's pattern. */
@ServerFilter(ServerFilter.MATCH_ALL_PATTERN)
@Order(Ordered.HIGHEST_PRECEDENCE)
final class RequestTimer {
  private static final String STARTED = "accrete.started";

  private final Metrics metrics;

  RequestTimer(Metrics metrics) {
    this.metrics = metrics;
  }

  @RequestFilter
  void start(HttpRequest<?> request) {
    request.setAttribute(STARTED, System.nanoTime());
  }

  @ResponseFilter
  void stop(HttpRequest<?> request, HttpResponse<?> response) {
    request
        .getAttribute(STARTED, Long.class)
        .ifPresent(
            started ->
                metrics.served(
                    request.getMethod().name(),
                    BasicHttpAttributes.getUriTemplate(request).orElse("unknown"),
                    response.code(),
                    System.nanoTime() - started));
  }
}
