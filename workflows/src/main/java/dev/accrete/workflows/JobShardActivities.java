package dev.accrete.workflows;

import io.temporal.activity.ActivityInterface;

/** The part of a job that runs the transformer. */
@ActivityInterface
public interface JobShardActivities {
  /** Answers and records those of the shard's images that still wait. */
  void predictShard(String job, int shard);
}
