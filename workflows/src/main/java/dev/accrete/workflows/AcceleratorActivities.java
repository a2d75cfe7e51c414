package dev.accrete.workflows;

import io.temporal.activity.ActivityInterface;
import org.jspecify.annotations.Nullable;

/** The steps that run the transformer. Arguments are as in {@link GeneralActivities}. */
@ActivityInterface
public interface AcceleratorActivities {
  /** Gives the adapter, or null under a cap on adapters. Resumes from the last finished epoch. */
  @Nullable String train(String rollout, String base);

  /** Gives the staged features of the task's images. */
  String extract(String rollout, String base, @Nullable String adapter);

  /** Stores the version's counts on the evaluation images of all its tasks. */
  void evaluate(String rollout, int version);
}
