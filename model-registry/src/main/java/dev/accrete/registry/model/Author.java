package dev.accrete.registry.model;

import org.jspecify.annotations.Nullable;

/** Who asks for a change, and why. */
public record Author(String actor, @Nullable String reason) {
  /** Accrete itself, for what nobody asked for. */
  public static final Author SYSTEM = new Author("accrete", null);

  public Author because(@Nullable String other) {
    return new Author(actor, other);
  }
}
