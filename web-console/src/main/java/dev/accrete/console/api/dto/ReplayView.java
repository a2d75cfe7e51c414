package dev.accrete.console.api.dto;

import java.util.List;
import java.util.UUID;

/**
 * A prediction made again, beside its record.
 *
 * @param matches the label is the same, and no recorded score is further off than {@code tolerance}
 */
public record ReplayView(
    UUID id,
    String model,
    int version,
    String precision,
    boolean matches,
    String label,
    String recordedLabel,
    double difference,
    double tolerance,
    List<ReplayedScore> scores) {
  public record ReplayedScore(String label, double recorded, double replayed) {}
}
