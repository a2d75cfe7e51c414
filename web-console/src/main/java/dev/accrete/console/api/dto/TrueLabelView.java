package dev.accrete.console.api.dto;

import java.util.UUID;

/** A reported true label, and whether the prediction had it right. */
public record TrueLabelView(UUID id, String trueLabel, boolean correct) {}
