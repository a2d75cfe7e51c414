package dev.accrete.console.pages;

import dev.accrete.console.access.Caller;
import dev.accrete.console.access.Permission;
import org.jspecify.annotations.Nullable;

/** What every page knows of its request. {@code csrf} is empty unless it came with a session. */
public record PageContext(@Nullable Caller caller, String csrf, String path) {
  public boolean may(Permission permission) {
    return caller != null && caller.may(permission);
  }

  /** The value of {@code aria-current} for a link. */
  public @Nullable String current(String link) {
    return path.equals(link) ? "page" : null;
  }
}
