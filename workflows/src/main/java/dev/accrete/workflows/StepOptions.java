package dev.accrete.workflows;

import io.temporal.activity.ActivityOptions;
import io.temporal.common.RetryOptions;
import java.time.Duration;

/** How a long activity is watched and retried. */
final class StepOptions {
  static final Duration LONGEST_PAUSE = Duration.ofSeconds(30);

  // With the longest pause, a killed worker's step starts again within 50 seconds.
  private static final Duration HEARTBEAT_TIMEOUT = Duration.ofSeconds(20);

  // Twelve hours of outage at the longest pause. Mistakes and faults stop themselves far sooner.
  private static final int MOST_ATTEMPTS = 1_440;

  // The heartbeat is what finds a dead worker; a large task on a CPU may really take days.
  private static final Duration LONGEST_STEP = Duration.ofDays(30);

  private StepOptions() {}

  static ActivityOptions on(String queue) {
    return ActivityOptions.newBuilder()
        .setTaskQueue(queue)
        .setStartToCloseTimeout(LONGEST_STEP)
        .setHeartbeatTimeout(HEARTBEAT_TIMEOUT)
        .setRetryOptions(
            RetryOptions.newBuilder()
                .setMaximumInterval(LONGEST_PAUSE)
                .setMaximumAttempts(MOST_ATTEMPTS)
                .setDoNotRetry(FailureTypes.MISTAKE)
                .build())
        .build();
  }
}
