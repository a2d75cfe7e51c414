package dev.accrete.platform.serving;

import dev.accrete.registry.lifecycle.TrialRepository;
import io.micrometer.core.instrument.MeterRegistry;

/** Counts predictions and comparisons. No tag holds a class's name, so the series stay few. */
record ServingMetrics(MeterRegistry meters) {
  void answered(String model, int version, int images) {
    meters
        .counter("accrete.predictions", "model", model, "version", Integer.toString(version))
        .increment(images);
  }

  void compared(String model, TrialRepository.Trial trial, String outcome, int images) {
    meters
        .counter(
            "accrete.comparisons", "model", model, "kind", trial.kind().word(), "outcome", outcome)
        .increment(images);
  }
}
