package dev.accrete.console.api.dto;

import org.jspecify.annotations.Nullable;

/**
 * Replaces a model's policy. A rule that is null is switched off, but the last two then stay as
 * they are.
 */
public record PolicyRequest(
    @Nullable Double minAccuracy,
    @Nullable Double maxOldDrop,
    @Nullable Double minNewClassAccuracy,
    @Nullable Boolean approval,
    @Nullable Boolean keepInputs,
    @Nullable Double unknownRate,
    @Nullable Integer keepDoubtful,
    @Nullable String reason) {}
