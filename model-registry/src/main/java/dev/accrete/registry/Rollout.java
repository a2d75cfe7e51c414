package dev.accrete.registry;

import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * One attempt to add a task to a model's live version.
 *
 * @param position its place in the order of submission, over all models
 * @param done nothing is left for its workflow to do
 * @param parent the version that was live when it took its turn
 */
public record Rollout(
    UUID id,
    long position,
    String model,
    TaskRequest request,
    Author author,
    Instant submittedAt,
    State state,
    boolean done,
    @Nullable Integer parent,
    @Nullable Integer task,
    @Nullable Integer version,
    @Nullable StepProgress progress,
    List<String> warnings,
    @Nullable Failure error,
    @Nullable Instant endedAt) {

  /** Only one rollout of a model is {@code RUNNING}: that is its turn. */
  public enum State {
    QUEUED,
    RUNNING,
    SUCCEEDED,
    FAILED,
    SUPERSEDED
  }

  public record Failure(String message, boolean userMistake) {}
}
