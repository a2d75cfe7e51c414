package dev.accrete.console.pages;

import dev.accrete.console.access.Caller;
import dev.accrete.console.access.Permission;
import org.jspecify.annotations.Nullable;

/** What every page knows of its request. {@code csrf} is empty unless it came with a session. */
public record PageContext(@Nullable Caller caller, String csrf, String path, boolean hasIssuer) {
  public boolean may(Permission permission) {
    return caller != null && caller.may(permission);
  }

  public boolean may(Permission permission, String model) {
    return caller != null && caller.on(model).may(permission);
  }

  /** The value of {@code aria-current} for a link. */
  public @Nullable String current(String link) {
    return path.equals(link) ? "page" : null;
  }
}
