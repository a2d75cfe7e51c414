package dev.accrete.console.api.dto;

import org.jspecify.annotations.Nullable;

/**
 * Replaces a model's policy. One of the first five rules that is null is switched off. Any other
 * then stays as it is, and is switched off by a limit that everything meets: 0, or 1 for a drop.
 */
public record PolicyRequest(
    @Nullable Double minAccuracy,
    @Nullable Double maxOldDrop,
    @Nullable Double minNewClassAccuracy,
    @Nullable Boolean approval,
    @Nullable Boolean keepInputs,
    @Nullable Double unknownRate,
    @Nullable Integer keepDoubtful,
    @Nullable Double minClassAccuracy,
    @Nullable Double maxClassDrop,
    @Nullable Integer minClassImages,
    @Nullable Boolean gateRetractions,
    @Nullable Integer keepPredictionsDays,
    @Nullable String reason) {}
