package dev.accrete.platform;

import com.google.common.io.Closer;
import com.uber.m3.tally.RootScopeBuilder;
import com.uber.m3.tally.Scope;
import com.uber.m3.tally.ScopeCloseException;
import dev.accrete.learner.model.Backbones;
import dev.accrete.platform.concurrent.PeriodicTask;
import dev.accrete.platform.config.Setting;
import dev.accrete.platform.config.Settings;
import dev.accrete.platform.erasure.Eraser;
import dev.accrete.platform.erasure.ImageFinder;
import dev.accrete.platform.erasure.ProvenanceService;
import dev.accrete.platform.intake.LabelledImages;
import dev.accrete.platform.intake.S3TaskReader;
import dev.accrete.platform.intake.SourceBuckets;
import dev.accrete.platform.intake.Submitter;
import dev.accrete.platform.intake.TaskEstimator;
import dev.accrete.platform.intake.TaskIntake;
import dev.accrete.platform.job.JobRunner;
import dev.accrete.platform.job.JobService;
import dev.accrete.platform.maintenance.BackupReader;
import dev.accrete.platform.maintenance.BackupWriter;
import dev.accrete.platform.maintenance.ModelRemover;
import dev.accrete.platform.maintenance.ModelVerifier;
import dev.accrete.platform.proof.ProofSigner;
import dev.accrete.platform.rebuild.FeatureRefresher;
import dev.accrete.platform.rebuild.ImageGatherer;
import dev.accrete.platform.rebuild.ImageLabeller;
import dev.accrete.platform.rebuild.RebuildIntake;
import dev.accrete.platform.review.ReviewService;
import dev.accrete.platform.review.WaitingLabelService;
import dev.accrete.platform.rollout.RolloutDelays;
import dev.accrete.platform.rollout.RolloutService;
import dev.accrete.platform.schedule.BatchScanner;
import dev.accrete.platform.schedule.ScheduleService;
import dev.accrete.platform.schedule.ScheduledRebuilds;
import dev.accrete.platform.serving.OnnxExporter;
import dev.accrete.platform.serving.PredictionService;
import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.platform.temporal.EncryptingConverter;
import dev.accrete.platform.temporal.TemporalConnection;
import dev.accrete.platform.temporal.WorkflowDispatcher;
import dev.accrete.registry.Registry;
import dev.accrete.registry.store.Bucket;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.composite.CompositeMeterRegistry;
import io.temporal.api.workflowservice.v1.DescribeNamespaceRequest;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowClientOptions;
import io.temporal.common.reporter.MicrometerClientStatsReporter;
import io.temporal.serviceclient.WorkflowServiceStubs;
import io.temporal.serviceclient.WorkflowServiceStubsOptions;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;

/**
 * Opens a process's connections, and builds the services on them. Only the code that starts a
 * server, a worker or a command sees this class; all else is given the parts that it uses.
 */
public final class Platform implements AutoCloseable {
  /** It records nothing until a registry is added. */
  private final CompositeMeterRegistry meters = new CompositeMeterRegistry();

  private final Closer resources;
  private final Settings settings;
  private final Clock clock;
  private final Registry registry;
  private final ObjectStorage storage;
  private final Backbones backbones;
  private final WorkflowClient temporal;
  private final WorkflowDispatcher dispatcher;
  private final SourceBuckets sourceBuckets;

  private Platform(Settings settings, Clock clock, Closer resources) {
    this.resources = resources;
    this.settings = settings;
    this.clock = clock;

    // Every setting is checked before anything is opened.
    String databaseUrl = settings.get(Setting.DB_URL);
    String user = settings.get(Setting.DB_USER);
    Bucket.Address address = settings.bucket();
    settings.sourceBucket(address.name());
    WorkflowServiceStubsOptions connection = TemporalConnection.options(settings);
    settings.get(Setting.QUEUES);
    long copyBytes = (long) settings.get(Setting.WORK_MB) << 20;

    registry = Registry.open(databaseUrl, user, settings.get(Setting.DB_PASSWORD), clock);
    resources.register(registry::close);
    Bucket bucket = Bucket.open(address);
    resources.register(bucket::close);
    storage =
        new ObjectStorage(
            bucket, settings.workFolder(), registry.artifactWrites(), registry.erasures());
    resources.register(storage::close);
    sourceBuckets = new SourceBuckets(settings);
    resources.register(sourceBuckets::close);
    backbones = new Backbones(storage.kept());
    resources.register(backbones::close);

    Scope temporalMeters =
        new RootScopeBuilder()
            .reporter(new MicrometerClientStatsReporter(meters))
            .reportEvery(com.uber.m3.util.Duration.ofSeconds(1));
    resources.register(
        () -> {
          try {
            temporalMeters.close();
          } catch (ScopeCloseException e) {
            throw new IOException(e);
          }
        });
    WorkflowServiceStubs stubs =
        WorkflowServiceStubs.newServiceStubs(
            WorkflowServiceStubsOptions.newBuilder(connection)
                .setMetricsScope(temporalMeters)
                .build());
    resources.register(stubs::shutdownNow);
    temporal =
        WorkflowClient.newInstance(
            stubs,
            WorkflowClientOptions.newBuilder()
                .setNamespace(settings.get(Setting.TEMPORAL_NAMESPACE))
                .setDataConverter(new EncryptingConverter(registry.payloadKey()))
                .build());
    dispatcher = new WorkflowDispatcher(temporal, registry.rollouts());
    resources.register(dispatcher::close);

    PeriodicTask tidy =
        new PeriodicTask(
            "tidy-disk", Duration.ofMinutes(1), () -> storage.tidyDisk(copyBytes, clock.instant()));
    resources.register(tidy::close);
  }

  /**
   * Migrates the database and creates the bucket if need be. Temporal is reached at first use.
   *
   * @throws BadInputException naming a setting that is missing or malformed
   * @throws UnavailableException if the database or the store cannot be reached
   */
  public static Platform open(Settings settings) {
    Closer resources = Closer.create();
    try {
      return new Platform(settings, Clock.systemUTC(), resources);
    } catch (RuntimeException e) {
      close(resources);
      throw e;
    }
  }

  public Settings settings() {
    return settings;
  }

  /** Where Temporal's client and a worker's steps report. */
  public CompositeMeterRegistry meters() {
    return meters;
  }

  public Clock clock() {
    return clock;
  }

  public Registry registry() {
    return registry;
  }

  public ObjectStorage storage() {
    return storage;
  }

  public Backbones backbones() {
    return backbones;
  }

  public WorkflowClient temporal() {
    return temporal;
  }

  public WorkflowDispatcher dispatcher() {
    return dispatcher;
  }

  public S3TaskReader sources() {
    return new S3TaskReader(sourceBuckets);
  }

  public TaskIntake intake() {
    return new TaskIntake(registry.versions(), storage, sources(), submitter());
  }

  private Submitter submitter() {
    return new Submitter(registry.rollouts(), storage, dispatcher);
  }

  public RebuildIntake rebuilds() {
    return new RebuildIntake(
        registry.versions(), storage, sources(), submitter(), gatherer(), labellers(), estimator());
  }

  public ImageGatherer gatherer() {
    return new ImageGatherer(
        registry.imageHashes(),
        registry.rebuilds(),
        registry.suspects(),
        registry.versions(),
        storage,
        sources());
  }

  public ImageLabeller.Factory labellers() {
    return new ImageLabeller.Factory(registry.policies(), storage, backbones);
  }

  public FeatureRefresher featureRefresher() {
    return new FeatureRefresher(
        registry.staleFeatures(), registry.reviews(), registry.versions(), storage, backbones);
  }

  public TaskEstimator estimator() {
    return new TaskEstimator(registry.steps(), registry.versions(), storage);
  }

  public JobService jobs() {
    return new JobService(registry.jobs(), registry.versions(), sourceBuckets, storage, dispatcher);
  }

  /** Whoever asks for one stops it. */
  public PredictionService serving(MeterRegistry into) {
    return new PredictionService(
        registry.alerts(),
        registry.erasures(),
        registry.policies(),
        registry.predictions(),
        registry.removals(),
        registry.reviews(),
        registry.trials(),
        registry.verdicts(),
        registry.versions(),
        storage,
        backbones,
        into);
  }

  public OnnxExporter exporter() {
    return new OnnxExporter(registry.exports(), registry.policies(), registry.removals(), storage);
  }

  public JobRunner jobRunner(PredictionService serving) {
    return new JobRunner(registry.jobs(), sourceBuckets, serving);
  }

  public LabelledImages labelledImages() {
    return new LabelledImages(registry.taskLabels(), storage);
  }

  public ReviewService reviews() {
    return new ReviewService(
        registry.models(), registry.reviews(), registry.versions(), waitingLabels(), storage);
  }

  public WaitingLabelService waitingLabels() {
    return new WaitingLabelService(
        registry.versions(), registry.labelCorrections(), labelledImages(), storage);
  }

  public RolloutService rollouts() {
    return new RolloutService(
        registry.outcomes(),
        registry.rollouts(),
        registry.taskLabels(),
        registry.versions(),
        storage,
        dispatcher,
        clock);
  }

  public RolloutDelays delays() {
    return new RolloutDelays(registry.rollouts(), registry.steps(), temporal, clock);
  }

  public ScheduleService schedules() {
    return new ScheduleService(
        registry.schedules(), registry.versions(), storage, sourceBuckets, temporal, dispatcher);
  }

  public BatchScanner batchScanner() {
    return new BatchScanner(
        registry.rollouts(),
        registry.schedules(),
        registry.versions(),
        sourceBuckets,
        intake(),
        new ScheduledRebuilds(registry.rebuilds(), registry.versions(), rebuilds()));
  }

  public ModelRemover remover() {
    return new ModelRemover(
        registry.aliases(),
        registry.archive(),
        registry.artifactWrites(),
        registry.models(),
        registry.removals(),
        registry.reviews(),
        registry.schedules(),
        registry.seals(),
        registry.trueLabels(),
        storage,
        schedules());
  }

  public ProofSigner proofs() {
    return new ProofSigner(
        registry.predictions(),
        registry.proofs(),
        registry.seals(),
        registry.versions(),
        storage,
        settings.find(Setting.SIGNING_KEY_FILE),
        clock);
  }

  public BackupWriter backupWriter() {
    return new BackupWriter(
        registry.artifactWrites(),
        registry.dumps(),
        registry.removals(),
        registry.versions(),
        storage,
        clock);
  }

  public BackupReader backupReader() {
    return new BackupReader(registry.artifactWrites(), registry.dumps(), storage);
  }

  public ModelVerifier verifier() {
    return new ModelVerifier(
        registry.chainCheck(),
        registry.installation(),
        registry.models(),
        registry.removals(),
        registry.seals(),
        registry.versions(),
        storage,
        eraser());
  }

  public ImageFinder imageFinder() {
    return new ImageFinder(registry.imageUses(), registry.versions(), storage);
  }

  public ProvenanceService provenance() {
    return new ProvenanceService(
        imageFinder(),
        registry.imageUses(),
        registry.erasures(),
        registry.versions(),
        registry.removals());
  }

  public Eraser eraser() {
    return new Eraser(
        imageFinder(),
        provenance(),
        registry.erasures(),
        registry.rollouts(),
        registry.outcomes(),
        registry.reviews(),
        registry.artifactWrites(),
        storage,
        dispatcher);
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
                TemporalConnection.withoutRetries(
                        temporal.getWorkflowServiceStubs(), temporal.getOptions().getNamespace())
                    .describeNamespace(
                        DescribeNamespaceRequest.newBuilder()
                            .setNamespace(temporal.getOptions().getNamespace())
                            .build()));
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
