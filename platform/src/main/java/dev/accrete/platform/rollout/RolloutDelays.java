package dev.accrete.platform.rollout;

import static java.util.Objects.requireNonNullElse;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import com.google.protobuf.Timestamp;
import dev.accrete.common.value.RolloutState;
import dev.accrete.platform.temporal.EncryptingConverter;
import dev.accrete.platform.temporal.QueuePollers;
import dev.accrete.platform.temporal.TemporalConnection;
import dev.accrete.platform.temporal.WorkflowDispatcher;
import dev.accrete.registry.lifecycle.RolloutRepository;
import dev.accrete.registry.lifecycle.StepLog;
import dev.accrete.registry.model.ModelPatterns;
import dev.accrete.registry.model.Rollout;
import dev.accrete.workflows.AcceleratorActivities;
import dev.accrete.workflows.LabelActivities;
import dev.accrete.workflows.Queues;
import io.grpc.StatusRuntimeException;
import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.enums.v1.PendingActivityState;
import io.temporal.api.workflow.v1.PendingActivityInfo;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionRequest;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import io.temporal.client.WorkflowClient;
import io.temporal.common.converter.DataConverter;
import io.temporal.serviceclient.WorkflowServiceStubs;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Says why a rollout is not moving. */
public final class RolloutDelays {
  /** A shorter wait is ordinary. */
  private static final Duration PATIENCE = Duration.ofSeconds(5);

  private static final Set<String> ON_ACCELERATOR =
      Stream.of(AcceleratorActivities.class, LabelActivities.class)
          .flatMap(type -> Stream.of(type.getMethods()))
          .map(method -> method.getName().toLowerCase(Locale.ROOT))
          .collect(Collectors.toSet());

  /** Pages and commands ask several times a second. */
  private final Cache<UUID, Optional<String>> recent =
      CacheBuilder.newBuilder().expireAfterWrite(Duration.ofSeconds(3)).build();

  private final RolloutRepository rollouts;
  private final StepLog steps;
  private final WorkflowServiceStubs stubs;
  private final String namespace;
  private final DataConverter converter;
  private final Clock clock;

  public RolloutDelays(
      RolloutRepository rollouts, StepLog steps, WorkflowClient temporal, Clock clock) {
    this.rollouts = rollouts;
    this.steps = steps;
    this.stubs = temporal.getWorkflowServiceStubs();
    this.namespace = temporal.getOptions().getNamespace();
    this.converter = temporal.getOptions().getDataConverter();
    this.clock = clock;
  }

  /** A sentence, or empty if the rollout is moving, is not due, or waits for a person. */
  public Optional<String> of(Rollout rollout) {
    Instant due =
        Collections.max(
            List.of(
                rollout.submittedAt(),
                requireNonNullElse(rollout.terms().notBefore(), Instant.MIN)));
    if (rollout.endedAt() != null || rollout.state() == RolloutState.WAITING || !isLongAgo(due)) {
      return Optional.empty();
    }
    return Optional.ofNullable(recent.getIfPresent(rollout.id()))
        .orElseGet(
            () -> {
              Optional<String> found = find(rollout);
              recent.put(rollout.id(), found);
              return found;
            });
  }

  private Optional<String> find(Rollout rollout) {
    try {
      return inTemporal(rollout).or(() -> behindAnother(rollout));
    } catch (StatusRuntimeException e) {
      return switch (e.getStatus().getCode()) {
        case NOT_FOUND -> Optional.of(waitsFor("Its workflow", Queues.GENERAL));
        case UNIMPLEMENTED -> Optional.empty();
        default ->
            Optional.of(
                "Temporal does not answer ("
                    + e.getStatus().getCode()
                    + "). The rollout goes on when it does.");
      };
    }
  }

  private Optional<String> inTemporal(Rollout rollout) {
    DescribeWorkflowExecutionResponse workflow =
        TemporalConnection.withoutRetries(stubs, namespace)
            .describeWorkflowExecution(
                DescribeWorkflowExecutionRequest.newBuilder()
                    .setNamespace(namespace)
                    .setExecution(
                        WorkflowExecution.newBuilder()
                            .setWorkflowId(WorkflowDispatcher.workflowId(rollout.id())))
                    .build());
    if (workflow.hasPendingWorkflowTask()
        && isLongAgo(instant(workflow.getPendingWorkflowTask().getOriginalScheduledTime()))) {
      return Optional.of(waitsFor("Its workflow", Queues.GENERAL));
    }
    List<PendingActivityInfo> pending = workflow.getPendingActivitiesList();
    if (pending.isEmpty()
        || pending.stream()
            .anyMatch(
                step -> step.getState() != PendingActivityState.PENDING_ACTIVITY_STATE_SCHEDULED)) {
      return Optional.empty();
    }
    PendingActivityInfo step = pending.get(0);
    String name = step.getActivityType().getName().toLowerCase(Locale.ROOT);
    if (isLongAgo(instant(step.getScheduledTime())) && !hasJustEndedAStep(rollout)) {
      return Optional.of(
          waitsFor(
              "Step " + name.replace("shard", ""),
              ON_ACCELERATOR.contains(name) ? Queues.ACCELERATOR : Queues.GENERAL));
    }
    if (!step.hasLastFailure()) {
      return Optional.empty();
    }
    String cause =
        EncryptingConverter.messageOf(
            converter,
            WorkflowDispatcher.workflowId(rollout.id()),
            step.getActivityType().getName(),
            step.getLastFailure());
    return Optional.of(("A step will be tried again. " + cause).strip());
  }

  /** Shards are all offered at once, so between two of them the rest have waited long. */
  private boolean hasJustEndedAStep(Rollout rollout) {
    return steps.attempts(rollout.id()).stream()
        .map(StepLog.Attempt::endedAt)
        .anyMatch(ended -> ended != null && !isLongAgo(ended));
  }

  private Optional<String> behindAnother(Rollout rollout) {
    if (rollout.state() != RolloutState.QUEUED) {
      return Optional.empty();
    }
    return rollouts
        .list(
            new RolloutRepository.Filter(
                ModelPatterns.ALL, rollout.model(), RolloutState.RUNNING, null, true),
            false,
            0,
            1)
        .items()
        .stream()
        .findFirst()
        .map(
            earlier ->
                "It waits for rollout "
                    + earlier.id()
                    + ", since a model's rollouts run one at a time.");
  }

  private String waitsFor(String what, String queue) {
    boolean polled;
    try {
      polled = QueuePollers.areThere(stubs, namespace, queue, clock.instant());
    } catch (StatusRuntimeException unknown) {
      polled = true;
    }
    return "%s waits for a worker on the queue '%s'. ".formatted(what, queue)
        + (polled
            ? "Its workers are busy, or have just stopped."
            : "None has asked for work in the last minute. Unless all are busy, start one: accrete worker --queues "
                + queue);
  }

  private boolean isLongAgo(Instant time) {
    return time.plus(PATIENCE).isBefore(clock.instant());
  }

  private static Instant instant(Timestamp time) {
    return Instant.ofEpochSecond(time.getSeconds(), time.getNanos());
  }
}
