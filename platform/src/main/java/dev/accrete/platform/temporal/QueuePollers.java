package dev.accrete.platform.temporal;

import io.temporal.api.enums.v1.TaskQueueType;
import io.temporal.api.taskqueue.v1.TaskQueue;
import io.temporal.api.workflowservice.v1.DescribeTaskQueueRequest;
import io.temporal.serviceclient.WorkflowServiceStubs;
import java.time.Duration;
import java.time.Instant;

/** Tells whether any worker is asking a queue for work. One whose slots are full does not ask. */
public final class QueuePollers {
  /** A poll lasts a minute, and Temporal lists a poller for five. */
  private static final Duration RECENT = Duration.ofSeconds(75);

  private QueuePollers() {}

  public static boolean areThere(
      WorkflowServiceStubs stubs, String namespace, String queue, Instant now) {
    return TemporalConnection.withoutRetries(stubs, namespace)
        .describeTaskQueue(
            DescribeTaskQueueRequest.newBuilder()
                .setNamespace(namespace)
                .setTaskQueue(TaskQueue.newBuilder().setName(queue))
                .setTaskQueueType(TaskQueueType.TASK_QUEUE_TYPE_ACTIVITY)
                .build())
        .getPollersList()
        .stream()
        .anyMatch(
            poller ->
                Instant.ofEpochSecond(poller.getLastAccessTime().getSeconds())
                    .plus(RECENT)
                    .isAfter(now));
  }
}
