package dev.accrete.console.api.dto;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** Issues a token to a named holder. */
public record TokenRequest(@Nullable String name, @Nullable List<String> roles) {}
