package dev.accrete.console.api.dto;

import dev.accrete.learner.model.Manifest;
import dev.accrete.registry.model.ClassChange;
import dev.accrete.registry.model.TaskLabel;
import dev.accrete.registry.prediction.PredictionRepository;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The way from one prediction to the artifacts, tasks and people behind it.
 *
 * @param backboneFiles digests by file name
 * @param removed the version's artifacts have been given up since
 * @param adapters one for each of the version's tasks, whether or not it took part
 * @param classEdits the renames, merges and drops since its tasks were learned, oldest first
 */
public record TraceView(
    UUID id,
    String model,
    int version,
    Instant at,
    String caller,
    String input,
    boolean inputKept,
    String label,
    @Nullable Double confidence,
    @Nullable Boolean unknown,
    @Nullable Double familiarity,
    @Nullable Double threshold,
    @Nullable String trueLabel,
    List<PredictionRepository.Score> scores,
    String precision,
    String manifest,
    String backbone,
    Map<String, String> backboneFiles,
    String projection,
    Manifest.Allocator allocator,
    String prototypes,
    boolean removed,
    List<Origin> adapters,
    List<ClassChange> classEdits,
    List<Retraction> retractions) {
  /** A task that was taken out on the way to the version, and by whom. */
  public record Retraction(
      int task,
      int version,
      UUID rollout,
      String submitter,
      Instant submittedAt,
      @Nullable String reason,
      @Nullable String approver,
      @Nullable String overriddenBy) {
    public String describe() {
      return "%s retracted task %d in version %d%s%s"
          .formatted(
              submitter,
              task,
              version,
              reason == null ? "" : " (" + reason + ")",
              overriddenBy != null
                  ? ", overridden by " + overriddenBy
                  : approver != null ? ", approved by " + approver : "");
    }
  }

  /**
   * An adapter's part in the answer, and where it came from.
   *
   * @param digest null for a task past the cap on adapters
   * @param data the digest of the task's pairs of label and image
   * @param version the one that added the task
   * @param submitter who brought the images, also if others retried them
   * @param overriddenBy the admin who put that version in service against its verdict
   * @param labels the predictions whose true labels it was learned from, if it was
   */
  public record Origin(
      int task,
      @Nullable String digest,
      String part,
      double weight,
      boolean fedAllocator,
      String data,
      Map<String, Integer> classes,
      Map<String, String> recipe,
      String precision,
      @Nullable String source,
      int version,
      UUID rollout,
      String submitter,
      Instant submittedAt,
      @Nullable String reason,
      List<String> retriedBy,
      @Nullable String approver,
      @Nullable String overriddenBy,
      List<TaskLabel> labels) {}
}
