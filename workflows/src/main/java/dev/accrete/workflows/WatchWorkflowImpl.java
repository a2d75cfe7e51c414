package dev.accrete.workflows;

import io.temporal.activity.ActivityOptions;
import io.temporal.workflow.Workflow;
import java.time.Duration;

/** Temporal starts no run of a schedule while the one before it lasts. */
public final class WatchWorkflowImpl implements WatchWorkflow {
  // A scan only lists folders, and has no heartbeat.
  private static final Duration LONGEST_SCAN = Duration.ofMinutes(5);

  // The next run may be a week away, so this one outlasts an outage as a rollout does.
  private static final Duration LONGEST_OUTAGE = Duration.ofHours(12);

  private final WatchActivities watch =
      Workflow.newActivityStub(
          WatchActivities.class,
          ActivityOptions.newBuilder()
              .setTaskQueue(Queues.GENERAL)
              .setStartToCloseTimeout(LONGEST_SCAN)
              .setScheduleToCloseTimeout(LONGEST_OUTAGE)
              .build());

  @Override
  public void run(String schedule) {
    watch.scan(schedule);
  }
}
