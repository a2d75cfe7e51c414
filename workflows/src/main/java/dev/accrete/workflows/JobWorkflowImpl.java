package dev.accrete.workflows;

import io.temporal.failure.ActivityFailure;
import io.temporal.failure.ApplicationFailure;
import io.temporal.workflow.Async;
import io.temporal.workflow.Promise;
import io.temporal.workflow.Workflow;
import java.util.stream.IntStream;

/** Offers a few shards at a time, so that the steps of rollouts get their turn between them. */
public final class JobWorkflowImpl implements JobWorkflow {
  private static final int SHARDS_AT_ONCE = 8;

  private final JobActivities jobs =
      Workflow.newActivityStub(JobActivities.class, StepOptions.on(Queues.GENERAL));
  private final JobShardActivities accelerator =
      Workflow.newActivityStub(JobShardActivities.class, StepOptions.on(Queues.ACCELERATOR));

  @Override
  public void run(String job) {
    try {
      int shards = jobs.listImages(job);
      Promise.allOf(
              IntStream.range(0, SHARDS_AT_ONCE)
                  .mapToObj(
                      first ->
                          Async.procedure(
                              () -> {
                                for (int shard = first; shard < shards; shard += SHARDS_AT_ONCE) {
                                  accelerator.predictShard(job, shard);
                                }
                              }))
                  .toList())
          .get();
    } catch (ActivityFailure failure) {
      jobs.endJob(
          job,
          failure.getCause() instanceof ApplicationFailure cause
              ? cause.getOriginalMessage()
              : failure.getActivityType() + " was cancelled or timed out");
      throw failure;
    }
    jobs.endJob(job, null);
  }
}
