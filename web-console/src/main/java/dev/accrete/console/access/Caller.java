package dev.accrete.console.access;

import dev.accrete.console.http.HttpProblemException;
import dev.accrete.console.http.InputValidation;
import dev.accrete.learner.BadInputException;
import dev.accrete.registry.model.Author;
import io.micronaut.http.HttpRequest;
import io.micronaut.security.authentication.Authentication;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Who sent a request. {@code name} is what the audit log and predictions record. */
public record Caller(String name, List<String> roles) {
  /** For a route that needs a permission. */
  public static Caller of(HttpRequest<?> request) {
    return find(request).orElseThrow();
  }

  public static Optional<Caller> find(HttpRequest<?> request) {
    return request.getUserPrincipal(Authentication.class).map(Caller::of);
  }

  static Caller of(Authentication authentication) {
    return new Caller(authentication.getName(), List.copyOf(authentication.getRoles()));
  }

  public boolean may(Permission permission) {
    return roles.stream()
        .flatMap(role -> Role.named(role).stream())
        .anyMatch(role -> role.permissions().contains(permission));
  }

  /**
   * Gives whether an override was asked for, and refuses one that is no admin's or has no reason.
   */
  public boolean overrides(@Nullable Boolean asked, @Nullable String reason) {
    if (asked == null || !asked) {
      return false;
    }
    if (!may(Permission.ADMINISTER)) {
      throw new HttpProblemException(403, "Only an admin can override a gate or an approval");
    }
    if (InputValidation.reason(reason) == null) {
      throw new BadInputException("An override needs a reason");
    }
    return true;
  }

  public Author author(@Nullable String reason) {
    return new Author(name, InputValidation.reason(reason));
  }
}
