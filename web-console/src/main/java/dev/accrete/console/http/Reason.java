package dev.accrete.console.http;

import org.jspecify.annotations.Nullable;

/** The body of a change that needs nothing else. */
public record Reason(@Nullable String reason) {}
