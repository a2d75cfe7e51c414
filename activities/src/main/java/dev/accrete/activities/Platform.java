package dev.accrete.activities;

import com.google.common.io.Closer;
import dev.accrete.learner.model.Backbones;
import dev.accrete.registry.Registry;
import dev.accrete.registry.store.Bucket;
import io.temporal.api.workflowservice.v1.DescribeNamespaceRequest;
import io.temporal.api.workflowservice.v1.WorkflowServiceGrpc;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowClientOptions;
import io.temporal.serviceclient.WorkflowServiceStubs;
import io.temporal.serviceclient.WorkflowServiceStubsOptions;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** A process's connections and loaded backbones, shared by its server and its workers. */
public final class Platform implements AutoCloseable {
  private final Closer resources;
  private final Settings settings;
  private final Clock clock;
  private final Registry registry;
  private final Storage storage;
  private final Backbones backbones;
  private final WorkflowClient temporal;
  private final Dispatcher dispatcher;
  private final SourceBuckets sourceBuckets;

  private Platform(Settings settings, Clock clock, Closer resources) {
    this.resources = resources;
    this.settings = settings;
    this.clock = clock;

    // Every setting is checked before anything is opened.
    String databaseUrl = settings.databaseUrl();
    String user = settings.required("ACCRETE_DB_USER");
    Bucket.Address address = settings.bucket();
    settings.sourceBucket(address.name());
    WorkflowServiceStubsOptions link = TemporalLink.options(settings);
    settings.queues();
    long copyBytes = (long) settings.whole("ACCRETE_WORK_MB", 4096, 999_999_999) << 20;

    registry = Registry.open(databaseUrl, user, settings.text("ACCRETE_DB_PASSWORD", ""), clock);
    resources.register(registry::close);
    Bucket bucket = Bucket.open(address);
    resources.register(bucket::close);
    storage = new Storage(bucket, settings.workFolder(), registry.artifactWrites());
    resources.register(storage::close);
    sourceBuckets = new SourceBuckets(settings);
    resources.register(sourceBuckets::close);
    backbones = new Backbones(storage.kept());
    resources.register(backbones::close);

    WorkflowServiceStubs stubs = WorkflowServiceStubs.newServiceStubs(link);
    resources.register(stubs::shutdownNow);
    temporal =
        WorkflowClient.newInstance(
            stubs,
            WorkflowClientOptions.newBuilder().setNamespace(settings.temporalNamespace()).build());
    dispatcher = new Dispatcher(temporal, registry.rollouts());
    resources.register(dispatcher::close);

    Chore tidy =
        new Chore(
            "tidy-disk", Duration.ofMinutes(1), () -> storage.tidyDisk(copyBytes, clock.instant()));
    resources.register(tidy::close);
  }

  /**
   * Migrates the database and creates the bucket if need be. Temporal is reached at first use.
   *
   * @throws BadInputException naming a setting that is missing or malformed
   * @throws UnavailableException if the database or the store cannot be reached
   */
  public static Platform open(Map<String, String> environment) {
    return open(environment, Clock.systemUTC());
  }

  static Platform open(Map<String, String> environment, Clock clock) {
    Closer resources = Closer.create();
    try {
      return new Platform(new Settings(environment), clock, resources);
    } catch (RuntimeException e) {
      close(resources);
      throw e;
    }
  }

  public Settings settings() {
    return settings;
  }

  public Registry registry() {
    return registry;
  }

  public Storage storage() {
    return storage;
  }

  public Backbones backbones() {
    return backbones;
  }

  /** Whether the database, the store and Temporal answer. Each check may throw, or take a while. */
  public Map<String, Runnable> healthChecks() {
    return Map.of(
        "database", registry::ping,
        "store",
            () -> {
              if (!storage.isReachable()) {
                throw new IllegalStateException("The bucket is gone");
              }
            },
        "temporal",
            () ->
                promptTemporal()
                    .describeNamespace(
                        DescribeNamespaceRequest.newBuilder()
                            .setNamespace(temporal.getOptions().getNamespace())
                            .build()));
  }

  /** For one call that a person waits for: the usual client retries for a minute. */
  WorkflowServiceGrpc.WorkflowServiceBlockingStub promptTemporal() {
    return temporal.getWorkflowServiceStubs().blockingStub().withDeadlineAfter(5, TimeUnit.SECONDS);
  }

  SourceBuckets sourceBuckets() {
    return sourceBuckets;
  }

  Sources sources() {
    return new Sources(sourceBuckets);
  }

  public Clock clock() {
    return clock;
  }

  WorkflowClient temporal() {
    return temporal;
  }

  Dispatcher dispatcher() {
    return dispatcher;
  }

  @Override
  public void close() {
    close(resources);
  }

  private static void close(Closer resources) {
    try {
      resources.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
