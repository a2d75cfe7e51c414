package dev.accrete.console.api.rollouts;

import dev.accrete.console.api.dto.RolloutView;
import dev.accrete.console.api.dto.RolloutView.Step;
import dev.accrete.registry.Registry;
import dev.accrete.registry.lifecycle.StepLog;
import dev.accrete.registry.model.Rollout;
import dev.accrete.registry.model.TaskRequest;
import java.util.List;

/** Gathers a rollout with its steps, losses and verdicts. */
public final class RolloutViews {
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
        r.request().edit(),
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
