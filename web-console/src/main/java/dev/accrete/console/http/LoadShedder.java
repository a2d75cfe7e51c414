package dev.accrete.console.http;

import io.micronaut.core.annotation.Order;
import io.micronaut.core.order.Ordered;
import io.micronaut.http.HttpHeaders;
import io.micronaut.http.HttpMethod;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.HttpResponse;
import io.micronaut.http.annotation.RequestFilter;
import io.micronaut.http.annotation.ServerFilter;
import org.jspecify.annotations.Nullable;

/**
 * Refuses a prediction that has no place before anything is spent on it, even a look at its token.
 * An overloaded server needs its cores for the requests that it has taken.
 */
@ServerFilter({"/api/v1/models/**", "/v2/models/**"})
@Order(Ordered.HIGHEST_PRECEDENCE + 2)
final class LoadShedder {
  private final AdmissionControl admission;
  private final ErrorResponses failures;

  LoadShedder(AdmissionControl admission, ErrorResponses failures) {
    this.admission = admission;
    this.failures = failures;
  }

  static boolean isPrediction(HttpRequest<?> request) {
    return request.getMethod() == HttpMethod.POST
        && (request.getPath().endsWith("/predictions") || request.getPath().endsWith("/infer"));
  }

  @RequestFilter
  @Nullable HttpResponse<?> shed(HttpRequest<?> request) {
    return isPrediction(request)
        ? admission
            .whyNotPredict()
            .map(why -> failures.response(request, 429, why).header(HttpHeaders.RETRY_AFTER, "1"))
            .orElse(null)
        : null;
  }
}
