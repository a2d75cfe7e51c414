package dev.accrete.console.api.dto;

import org.jspecify.annotations.Nullable;

/** The body of a change that needs nothing else. */
public record ReasonRequest(@Nullable String reason) {}
