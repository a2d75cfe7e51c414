package dev.accrete.console.http;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Ascii;
import io.micronaut.core.annotation.Order;
import io.micronaut.core.order.Ordered;
import io.micronaut.core.propagation.MutablePropagatedContext;
import io.micronaut.core.propagation.ThreadPropagatedContextElement;
import io.micronaut.http.HttpMethod;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.MutableHttpResponse;
import io.micronaut.http.annotation.RequestFilter;
import io.micronaut.http.annotation.ResponseFilter;
import io.micronaut.http.annotation.ServerFilter;
import io.micronaut.web.router.RouteAttributes;
import io.micronaut.web.router.RouteMatch;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;
import org.slf4j.event.Level;

/**
 * Gives each request an id, and puts it in the log's lines with the model and rollout that its path
 * names.
 */
@ServerFilter(ServerFilter.MATCH_ALL_PATTERN)
@Order(Ordered.HIGHEST_PRECEDENCE + 1)
public final class RequestLog {
  private static final Logger LOG = LoggerFactory.getLogger(RequestLog.class);
  private static final String HEADER = "X-Request-Id";
  private static final String ATTRIBUTE = "accrete.log";
  private static final Pattern ID = Pattern.compile("[\\w.:=-]{1,128}");

  /** Micronaut carries it to each thread that works for the request. */
  private record Fields(Map<String, String> values)
      implements ThreadPropagatedContextElement<Map<String, String>> {
    @Override
    public Map<String, String> updateThreadContext() {
      Map<String, String> before = requireNonNullElse(MDC.getCopyOfContextMap(), Map.of());
      MDC.setContextMap(values);
      return before;
    }

    @Override
    public void restoreThreadContext(@Nullable Map<String, String> before) {
      MDC.setContextMap(requireNonNullElse(before, Map.of()));
    }
  }

  /** For a request whose path names only an id. */
  public static void addModel(HttpRequest<?> request, String model) {
    request
        .getAttribute(ATTRIBUTE, Fields.class)
        .ifPresent(fields -> fields.values().put("model", model));
  }

  @RequestFilter
  void begin(HttpRequest<?> request, MutablePropagatedContext context) {
    Map<String, String> values = new ConcurrentHashMap<>();
    values.put(
        "request",
        request
            .getHeaders()
            .findFirst(HEADER)
            .filter(ID.asMatchPredicate())
            .orElseGet(() -> UUID.randomUUID().toString()));
    RouteAttributes.getRouteMatch(request)
        .map(RouteMatch::getVariableValues)
        .ifPresent(
            path -> {
              BiConsumer<String, String> copy =
                  (variable, field) ->
                      Optional.ofNullable(path.get(variable))
                          .ifPresent(
                              value ->
                                  values.put(field, Ascii.truncate(value.toString(), 64, "...")));
              copy.accept("model", "model");
              if (request.getPath().contains("/rollouts/")) {
                copy.accept("id", "rollout");
              }
            });
    Fields fields = new Fields(values);
    request.setAttribute(ATTRIBUTE, fields);
    context.add(fields);
  }

  /** Reads and predictions are too many to log unless someone asks. The query may hold a secret. */
  @ResponseFilter
  void end(HttpRequest<?> request, MutableHttpResponse<?> response) {
    request
        .getAttribute(ATTRIBUTE, Fields.class)
        .ifPresent(
            fields -> {
              response.header(HEADER, fields.values().get("request"));
              boolean routine =
                  request.getMethod() == HttpMethod.GET
                      || request.getMethod() == HttpMethod.HEAD
                      || AdmissionControl.isPrediction(request);
              if (!routine || LOG.isDebugEnabled()) {
                Map<String, String> before = fields.updateThreadContext();
                LOG.atLevel(routine ? Level.DEBUG : Level.INFO)
                    .log(
                        "{} {} gave {}",
                        request.getMethod(),
                        InputValidation.printable(Ascii.truncate(request.getPath(), 300, "...")),
                        response.code());
                fields.restoreThreadContext(before);
              }
            });
  }
}
