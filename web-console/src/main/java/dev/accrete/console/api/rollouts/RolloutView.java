package dev.accrete.console.api.rollouts;

import dev.accrete.registry.Registry;
import dev.accrete.registry.lifecycle.StepLog;
import dev.accrete.registry.model.Rollout;
import dev.accrete.registry.model.StepProgress;
import dev.accrete.registry.model.TaskRequest;
import dev.accrete.registry.model.Verdict;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** A rollout, as the API gives it. {@code verdicts} are those on its version, oldest first. */
record RolloutView(
    UUID id,
    String model,
    Rollout.State state,
    boolean done,
    @Nullable Integer parent,
    @Nullable Integer task,
    @Nullable Integer version,
    Map<String, Integer> classes,
    Map<String, String> recipe,
    @Nullable String source,
    @Nullable Instant at,
    boolean promotes,
    @Nullable Integer retracts,
    @Nullable UUID schedule,
    @Nullable UUID retryOf,
    @Nullable UUID retriedAs,
    @Nullable StepProgress progress,
    List<Step> steps,
    List<Double> losses,
    List<Verdict> verdicts,
    List<String> warnings,
    Rollout.@Nullable Failure error,
    String submitter,
    @Nullable String reason,
    Instant submittedAt,
    @Nullable Instant endedAt) {
  record Step(
      String step,
      int attempt,
      Instant startedAt,
      @Nullable Instant endedAt,
      @Nullable String error) {}

  static RolloutView of(Registry registry, Rollout r) {
    TaskRequest.Source source = r.request().source();
    return new RolloutView(
        r.id(),
        r.model(),
        r.state(),
        r.done(),
        r.parent(),
        r.task(),
        r.version(),
        r.request().classes(),
        r.request().recipe(),
        source == null ? null : source.training(),
        r.terms().notBefore(),
        r.terms().promotes(),
        r.retracts(),
        r.terms().schedule(),
        r.terms().retryOf(),
        r.retriedAs(),
        r.progress(),
        registry.steps().attempts(r.id()).stream()
            .map(a -> new Step(a.step(), a.attempt(), a.startedAt(), a.endedAt(), a.error()))
            .toList(),
        registry.steps().epochs(r.id()).stream().map(StepLog.Epoch::loss).toList(),
        r.version() == null ? List.of() : registry.verdicts().of(r.model(), r.version()),
        r.warnings(),
        r.error(),
        r.author().actor(),
        r.author().reason(),
        r.submittedAt(),
        r.endedAt());
  }
}
