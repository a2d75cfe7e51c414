package dev.accrete.console.pages.models;

import dev.accrete.console.pages.Formats;
import dev.accrete.registry.Registry;
import dev.accrete.registry.model.Rollout;
import java.util.HashMap;
import java.util.Map;

/** The rollout that added a task, and the people who submitted it. */
public record TaskOrigin(Rollout rollout, String submitters) {
  static Map<Integer, TaskOrigin> byTask(Registry registry, String model) {
    Map<Integer, TaskOrigin> origins = new HashMap<>();
    registry
        .versions()
        .origins(model)
        .forEach(
            (task, rollout) ->
                origins.put(
                    task,
                    new TaskOrigin(
                        rollout, Formats.submitters(registry.rollouts().submitters(rollout)))));
    return origins;
  }
}
