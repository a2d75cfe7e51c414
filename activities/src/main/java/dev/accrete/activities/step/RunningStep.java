package dev.accrete.activities.step;

import static java.util.Objects.requireNonNull;
import static java.util.function.Predicate.not;
import static java.util.stream.Collectors.toSet;

import com.google.common.base.Strings;
import dev.accrete.common.value.StepProgress;
import dev.accrete.images.ImageSet;
import dev.accrete.images.LabelledImage;
import dev.accrete.learner.artifact.Artifacts;
import dev.accrete.learner.artifact.Json;
import dev.accrete.learner.model.Backbones;
import dev.accrete.learner.model.Manifest;
import dev.accrete.learner.model.TaskSteps;
import dev.accrete.platform.concurrent.PeriodicTask;
import dev.accrete.platform.intake.ParentCompatibility;
import dev.accrete.platform.storage.ImagePacks;
import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.registry.lifecycle.RolloutRepository;
import dev.accrete.registry.lifecycle.StepLog;
import dev.accrete.registry.model.Rollout;
import dev.accrete.registry.store.ScratchSpace;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** One attempt at a step: its rollout, its local copies of staged objects, and its progress. */
public final class RunningStep implements AutoCloseable {
  private Rollout rollout;
  private final String step;
  private final int attempt;
  private final Heartbeater heartbeater;
  private final StepLog log;
  private final ObjectStorage storage;
  private final ScratchSpace.Folder copies;
  private final AtomicReference<@Nullable StepProgress> unreported = new AtomicReference<>();
  private final PeriodicTask reports;

  RunningStep(
      Rollout rollout,
      String step,
      int attempt,
      Heartbeater heartbeater,
      StepLog log,
      ObjectStorage storage) {
    this.rollout = rollout;
    this.step = step;
    this.attempt = attempt;
    this.heartbeater = heartbeater;
    this.log = log;
    this.storage = storage;
    this.copies = storage.newFolder();
    // Off the work's thread, so that a slow database never holds up training.
    this.reports =
        new PeriodicTask(
            "progress",
            Duration.ofMillis(250),
            () -> {
              StepProgress progress = unreported.getAndSet(null);
              if (progress != null && !log.report(rollout.id(), progress)) {
                heartbeater.abandon();
              }
            });
  }

  public Rollout rollout() {
    return rollout;
  }

  /** After the step has changed the rollout's request. */
  void reload(RolloutRepository rollouts) {
    rollout = rollouts.get(rollout.id());
  }

  public Artifacts staging() {
    return storage.staging(rollout.id(), copies);
  }

  public ImagePacks trainingImages() {
    return new ImagePacks(staging(), requireNonNull(rollout.learning().training()));
  }

  /** Local room that lasts as long as the attempt. */
  public ScratchSpace.Folder folder() {
    return copies;
  }

  Optional<ImagePacks> ownEvaluationImages() {
    return Optional.ofNullable(rollout.learning().evaluation())
        .map(index -> new ImagePacks(storage.evaluation(rollout.id(), copies), index));
  }

  /** The learner's steps for this rollout's task, on top of the manifest {@code base}. */
  public TaskSteps task(Backbones backbones, String base) {
    return task(backbones, base, ImageSet.of(trainingImages().images()));
  }

  /** The same on some of its images. */
  public TaskSteps task(Backbones backbones, String base, ImageSet images) {
    Manifest parent = storage.manifest(base);
    return new TaskSteps(
        backbones,
        storage.kept(),
        staging(),
        base,
        ParentCompatibility.recipe(parent, rollout.learning().recipe()),
        images);
  }

  /** The images that train the adapter: all but those that a rebuild's {@code label} doubted. */
  public ImageSet adapterImages() {
    ImageSet all = ImageSet.of(trainingImages().images());
    return labelResult().map(labels -> all.without(labels.unsure())).orElse(all);
  }

  /** The digests of the training images that no person labelled. */
  public Set<String> modelLabelled() {
    return labelResult()
        .map(
            labels ->
                trainingImages().images().stream()
                    .map(LabelledImage::digest)
                    .filter(not(labels.personLabelled()::contains))
                    .collect(toSet()))
        .orElse(Set.of());
  }

  private Optional<LabelResult> labelResult() {
    return log.attempts(rollout.id()).stream()
        .filter(past -> past.step().equals("label"))
        .map(StepLog.Attempt::result)
        .filter(result -> !Strings.isNullOrEmpty(result))
        .findFirst()
        .map(result -> Json.read(staging().bytes(result), LabelResult.class));
  }

  public void reportImages(long done, long total) {
    report(new StepProgress(step, attempt, "images", done, total, null, null, null, null));
  }

  public void reportDownload(String file, long done, long total) {
    report(
        new StepProgress(
            step, attempt, "bytes", done, total < 0 ? null : total, null, null, null, file));
  }

  public void reportBatches(long done, long total, int epoch, int epochs, double loss) {
    Double finite = Double.isFinite(loss) ? loss : null;
    report(new StepProgress(step, attempt, "batches", done, total, epoch, epochs, finite, null));
  }

  private void report(StepProgress progress) {
    heartbeater.throwIfStopped();
    unreported.set(progress);
  }

  @Override
  public void close() {
    reports.close();
    copies.close();
  }
}
