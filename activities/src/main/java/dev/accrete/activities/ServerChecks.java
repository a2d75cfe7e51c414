package dev.accrete.activities;

import dev.accrete.registry.Registry;
import dev.accrete.registry.store.Bucket;
import dev.accrete.workflows.Queues;
import io.grpc.Status;
import io.temporal.api.enums.v1.TaskQueueType;
import io.temporal.api.taskqueue.v1.TaskQueue;
import io.temporal.api.workflowservice.v1.DescribeTaskQueueRequest;
import io.temporal.serviceclient.WorkflowServiceStubs;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Asks the database, the store and Temporal each on its own, and changes nothing in them. */
public final class ServerChecks {
  private static final int PATIENCE_SECONDS = 5;

  private final Settings settings;

  public ServerChecks(Map<String, String> environment) {
    settings = new Settings(environment);
  }

  public List<Finding> run() {
    return List.of(database(), store(), temporal());
  }

  private Finding database() {
    try {
      Registry.Survey found =
          Registry.survey(
              settings.databaseUrl(),
              settings.required("ACCRETE_DB_USER"),
              settings.text("ACCRETE_DB_PASSWORD", ""));
      return Finding.ok(
              "database", "PostgreSQL " + found.version() + (found.tls() ? ", over TLS" : ""))
          .warnIf(!found.durable(), "Turn fsync on, or a crash may lose records.")
          .failIf(!found.unicode(), "Create the database with ENCODING 'UTF8'.")
          .failIf(
              !found.mayCreate(),
              "Accrete makes its own tables: let ACCRETE_DB_USER own the database.");
    } catch (RuntimeException e) {
      return Finding.failed(
          "database",
          e,
          "Check that PostgreSQL runs, and ACCRETE_DB_URL, ACCRETE_DB_USER and ACCRETE_DB_PASSWORD.");
    }
  }

  private Finding store() {
    try (Bucket bucket = Bucket.existing(settings.bucket())) {
      return Finding.ok("store", settings.bucket().toString())
          .warnIf(
              !bucket.exists(),
              "There is no such bucket. A server or a worker creates it, if its key may.");
    } catch (RuntimeException e) {
      return Finding.failed(
          "store",
          e,
          "Check that the S3 server runs, and ACCRETE_S3_ENDPOINT, its region, keys and CA file.");
    }
  }

  private Finding temporal() {
    String namespace = settings.temporalNamespace();
    try {
      WorkflowServiceStubs stubs =
          WorkflowServiceStubs.newServiceStubs(TemporalLink.options(settings));
      try {
        List<String> unserved =
            Stream.of(Queues.GENERAL, Queues.ACCELERATOR)
                .filter(
                    queue ->
                        stubs
                                .blockingStub()
                                .withDeadlineAfter(PATIENCE_SECONDS, TimeUnit.SECONDS)
                                .describeTaskQueue(
                                    DescribeTaskQueueRequest.newBuilder()
                                        .setNamespace(namespace)
                                        .setTaskQueue(TaskQueue.newBuilder().setName(queue))
                                        .setTaskQueueType(TaskQueueType.TASK_QUEUE_TYPE_ACTIVITY)
                                        .build())
                                .getPollersCount()
                            == 0)
                .toList();
        return Finding.ok("temporal", settings.temporalAddress() + ", namespace " + namespace)
            .warnIf(
                !unserved.isEmpty(),
                "No worker has asked for work lately. Unless all are busy, run: accrete worker --queues "
                    + String.join(",", unserved));
      } finally {
        stubs.shutdownNow();
      }
    } catch (RuntimeException e) {
      if (Status.fromThrowable(e).getCode() == Status.Code.UNIMPLEMENTED) {
        return Finding.ok("temporal", "in memory, with no schedules")
            .warnIf(true, "Install Temporal's CLI, micromamba or pip, and run 'accrete down'.");
      }
      return Finding.failed(
          "temporal",
          e,
          "Check that Temporal runs and has the namespace, and ACCRETE_TEMPORAL_ADDRESS and its TLS settings.");
    }
  }
}
