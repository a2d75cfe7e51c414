package dev.accrete.console.access;

import io.micronaut.http.HttpRequest;
import io.micronaut.security.authentication.Authentication;
import io.micronaut.security.rules.SecurityRule;
import io.micronaut.security.rules.SecurityRuleResult;
import io.micronaut.web.router.RouteAttributes;
import io.micronaut.web.router.RouteMatch;
import jakarta.inject.Singleton;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;

/**
 * Holds a caller to a route's {@link RequiresPermission}. Micronaut closes a route that no rule
 * speaks for.
 */
@Singleton
final class PermissionRule implements SecurityRule<HttpRequest<?>> {
  @Override
  public Publisher<SecurityRuleResult> check(
      @Nullable HttpRequest<?> request, @Nullable Authentication authentication) {
    if (request == null || authentication == null) {
      return Mono.just(SecurityRuleResult.UNKNOWN);
    }
    Optional<RouteMatch<?>> route = RouteAttributes.getRouteMatch(request);
    if (route.isEmpty()) {
      return Mono.just(SecurityRuleResult.ALLOWED); // to hear that there is no such route
    }
    return Mono.just(
        needed(request)
            .map(
                permission ->
                    Caller.of(authentication).may(permission)
                        ? SecurityRuleResult.ALLOWED
                        : SecurityRuleResult.REJECTED)
            .orElse(SecurityRuleResult.UNKNOWN));
  }

  static Optional<Permission> needed(HttpRequest<?> request) {
    return RouteAttributes.getRouteMatch(request)
        .flatMap(
            route ->
                route
                    .getAnnotationMetadata()
                    .enumValue(RequiresPermission.class, Permission.class));
  }
}
