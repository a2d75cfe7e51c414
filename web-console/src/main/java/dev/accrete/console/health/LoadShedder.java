package dev.accrete.console.health;

import dev.accrete.console.http.AdmissionControl;
import dev.accrete.console.http.ErrorResponses;
import io.micronaut.http.HttpHeaders;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.HttpResponse;
import io.micronaut.http.annotation.RequestFilter;
import io.micronaut.http.annotation.ServerFilter;
import io.micronaut.http.server.annotation.PreMatching;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Refuses a prediction that has no place before anything is spent on it, even on finding its route
 * or its caller. An overloaded server needs its cores for the requests that it has taken.
 */
@ServerFilter(ServerFilter.MATCH_ALL_PATTERN)
final class LoadShedder {
  private final AdmissionControl admission;
  private final ErrorResponses failures;
  private final Metrics metrics;

  LoadShedder(AdmissionControl admission, ErrorResponses failures, Metrics metrics) {
    this.admission = admission;
    this.failures = failures;
    this.metrics = metrics;
  }

  @PreMatching
  @RequestFilter
  @Nullable HttpResponse<?> shed(HttpRequest<?> request) {
    Optional<String> refusal = admission.whyNotPredict();
    if (refusal.isEmpty() || !AdmissionControl.isPrediction(request)) {
      return null;
    }
    metrics.served("POST", "unrouted", 429, 0);
    return failures.response(request, 429, refusal.get()).header(HttpHeaders.RETRY_AFTER, "1");
  }
}
