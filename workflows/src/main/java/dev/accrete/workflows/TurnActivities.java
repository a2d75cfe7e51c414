package dev.accrete.workflows;

import io.temporal.activity.ActivityInterface;

/** Short changes to a rollout's place in the registry. */
@ActivityInterface
public interface TurnActivities {
  enum Turn {
    TAKEN,
    NOT_YET,
    /** The rollout ended under an earlier run of the workflow. */
    OVER
  }

  /** Takes the model's turn if the rollout is next, and pins the live version as its parent. */
  Turn takeTurn(String rollout);

  /** Records the failure, and gives up the turn. */
  void fail(String rollout, String message, boolean userMistake);
}
