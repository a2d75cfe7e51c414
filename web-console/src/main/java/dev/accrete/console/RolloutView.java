package dev.accrete.console;

import dev.accrete.registry.Rollout;
import dev.accrete.registry.StepLog;
import dev.accrete.registry.StepProgress;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** A rollout, as the API gives it. */
record RolloutView(
    UUID id,
    String model,
    String state,
    boolean done,
    @Nullable Integer parent,
    @Nullable Integer task,
    @Nullable Integer version,
    Map<String, Integer> classes,
    Map<String, String> recipe,
    @Nullable StepProgress progress,
    List<Step> steps,
    List<Double> losses,
    List<String> warnings,
    Rollout.@Nullable Failure error,
    String submitter,
    Instant submittedAt,
    @Nullable Instant endedAt) {

  record Step(
      String step,
      int attempt,
      Instant startedAt,
      @Nullable Instant endedAt,
      @Nullable String error) {}

  static RolloutView of(
      Rollout rollout, List<StepLog.Attempt> attempts, List<StepLog.Epoch> epochs) {
    return new RolloutView(
        rollout.id(),
        rollout.model(),
        rollout.state().name().toLowerCase(Locale.ROOT),
        rollout.done(),
        rollout.parent(),
        rollout.task(),
        rollout.version(),
        rollout.request().classes(),
        rollout.request().recipe(),
        rollout.progress(),
        attempts.stream()
            .map(a -> new Step(a.step(), a.attempt(), a.startedAt(), a.endedAt(), a.error()))
            .toList(),
        epochs.stream().map(StepLog.Epoch::loss).toList(),
        rollout.warnings(),
        rollout.error(),
        rollout.author().actor(),
        rollout.submittedAt(),
        rollout.endedAt());
  }
}
