package dev.accrete.console.api.dto;

import java.util.List;

/**
 * Who holds the token that a request came with. A role on only some models reads {@code
 * operator:land-*}.
 */
public record CallerView(String name, List<String> roles) {}
