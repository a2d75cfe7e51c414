package dev.accrete.registry;

import org.jspecify.annotations.Nullable;

/** Who asks for a change, and why. */
public record Author(String actor, @Nullable String reason) {}
