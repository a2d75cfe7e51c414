package dev.accrete.activities;

import dev.accrete.registry.Rollout;
import dev.accrete.registry.Rollouts;
import dev.accrete.workflows.FailureTypes;
import dev.accrete.workflows.TurnActivities;
import io.temporal.failure.ApplicationFailure;
import java.util.UUID;

/** Takes and gives up a model's turn. */
final class Turns implements TurnActivities {
  private final Rollouts rollouts;
  private final Dispatcher dispatcher;

  Turns(Rollouts rollouts, Dispatcher dispatcher) {
    this.rollouts = rollouts;
    this.dispatcher = dispatcher;
  }

  @Override
  public Turn takeTurn(String rollout) {
    return switch (rollouts.takeTurn(existing(rollout).id())) {
      case QUEUED -> Turn.NOT_YET;
      case RUNNING -> Turn.TAKEN;
      case SUCCEEDED, FAILED, SUPERSEDED -> Turn.OVER;
    };
  }

  @Override
  public void fail(String rollout, String message, boolean userMistake) {
    Rollout failed = existing(rollout);
    rollouts.fail(failed.id(), new Rollout.Failure(message, userMistake));
    dispatcher.wakeNextSoon(failed.model());
  }

  // These calls are retried without limit, so a workflow that outlived its record must be ended.
  private Rollout existing(String id) {
    return rollouts
        .find(UUID.fromString(id))
        .orElseThrow(
            () ->
                ApplicationFailure.newNonRetryableFailure(
                    "The registry has no rollout " + id, FailureTypes.FAULT));
  }
}
