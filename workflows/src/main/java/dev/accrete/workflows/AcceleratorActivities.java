package dev.accrete.workflows;

import io.temporal.activity.ActivityInterface;
import org.jspecify.annotations.Nullable;

/** The steps that run the transformer. Arguments are as in {@link GeneralActivities}. */
@ActivityInterface
public interface AcceleratorActivities {
  /** Gives the adapter, or null under a cap on adapters. Resumes from the last finished epoch. */
  @Nullable String train(String rollout, String base);

  /** Does one shard of {@link #extract} ahead of it, so that workers share a large task. */
  void extractShard(String rollout, String base, @Nullable String adapter, int shard, int shards);

  /** Gives the staged features of the task's images. It does the shards that are not done yet. */
  String extract(String rollout, String base, @Nullable String adapter);

  /** Does one shard of {@link #evaluate} ahead of it. */
  void evaluateShard(String rollout, int version, int shard, int shards);

  /** Stores the version's counts on the evaluation images of all its tasks. */
  void evaluate(String rollout, int version);
}
