package dev.accrete.console.health;

import dev.accrete.console.access.Caller;
import dev.accrete.console.access.Permission;
import dev.accrete.console.access.RequiresPermission;
import dev.accrete.platform.health.Readiness;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.HttpResponse;
import io.micronaut.http.HttpStatus;
import io.micronaut.http.MediaType;
import io.micronaut.http.annotation.Controller;
import io.micronaut.http.annotation.Get;
import io.micronaut.scheduling.TaskExecutors;
import io.micronaut.scheduling.annotation.ExecuteOn;
import io.micronaut.security.annotation.Secured;
import io.micronaut.security.rules.SecurityRule;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.Map;
import java.util.TreeMap;

@Controller
@Tag(name = "Health")
@ExecuteOn(TaskExecutors.IO)
final class HealthController {
  record Health(String status, Map<String, String> checks) {}

  private final Readiness readiness;
  private final Metrics metrics;

  HealthController(Readiness readiness, Metrics metrics) {
    this.readiness = readiness;
    this.metrics = metrics;
  }

  /** Says that the server listens. */
  @Secured(SecurityRule.IS_ANONYMOUS)
  @Get("/api/v1/health")
  Map<String, String> health() {
    return Map.of("status", "up");
  }

  /** Tests the database, the store and Temporal, and answers 503 if any is down. */
  @Secured(SecurityRule.IS_ANONYMOUS)
  @Get("/api/v1/health/ready")
  HttpResponse<Health> ready() {
    Map<String, String> checks = new TreeMap<>();
    readiness.servers().forEach((name, up) -> checks.put(name, up ? "up" : "down"));
    return checks.containsValue("down")
        ? HttpResponse.status(HttpStatus.SERVICE_UNAVAILABLE).body(new Health("down", checks))
        : HttpResponse.ok(new Health("up", checks));
  }

  /** Gives this server's metrics, in Prometheus's text format. */
  @RequiresPermission(value = Permission.READ, onAnyModel = true)
  @Get(uri = "/metrics", produces = MediaType.ALL)
  HttpResponse<String> metrics(HttpRequest<?> request) {
    return HttpResponse.ok(metrics.scrape(Caller.visible(request)))
        .contentType("text/plain; version=0.0.4; charset=utf-8");
  }
}
