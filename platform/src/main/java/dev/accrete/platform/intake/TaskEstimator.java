package dev.accrete.platform.intake;

import static java.util.Objects.requireNonNull;

import dev.accrete.api.rollout.Estimate;
import dev.accrete.learner.backbone.Precision;
import dev.accrete.learner.model.Manifest;
import dev.accrete.learner.model.Rebuild;
import dev.accrete.learner.recipe.Hyperparameters;
import dev.accrete.learner.recipe.Option;
import dev.accrete.learner.training.Schedule;
import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.registry.lifecycle.StepLog;
import dev.accrete.registry.lifecycle.VersionRepository;
import dev.accrete.registry.model.Version;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Says how long a task is likely to take, by the formula of {@code docs/capacity.md}. */
public final class TaskEstimator {

  /** Images a second in training and in forward passes. */
  private record Rates(double training, double passes) {}

  /** Those of the default backbone at 112 pixels on two cores, in fp32. */
  private static final Rates USUAL = new Rates(14, 33);

  private static final double GAIN_OF_BF16 = 6;
  private static final double USUAL_PASSES = 1.4;
  private static final double OTHER_STEPS_SECONDS = 8;

  private final StepLog steps;
  private final VersionRepository versions;
  private final ObjectStorage storage;

  public TaskEstimator(StepLog steps, VersionRepository versions, ObjectStorage storage) {
    this.steps = steps;
    this.versions = versions;
    this.storage = storage;
  }

  public static Estimate ofFirstTask(Map<String, String> given, int images) {
    return estimate(Hyperparameters.of(given), 0, images, 0, Optional.empty());
  }

  public Estimate of(String model, Map<String, String> given, int images) {
    Optional<Version> live = versions.live(model);
    if (live.isEmpty()) {
      return ofFirstTask(given, images);
    }
    Manifest parent = storage.manifest(live.get().manifest());
    return estimate(
        Schedule.ofLaterTask(ParentCompatibility.recipe(parent, given)),
        parent.tasks().size(),
        images,
        versions.evaluation(model, live.get().number()).map(stored -> stored.images()).orElse(0),
        measured(model, parent));
  }

  /**
   * All of a rebuild but the live version's passes over the unlabelled images. Two versions answer
   * the evaluation images.
   */
  public Estimate ofRebuild(
      String model,
      Manifest live,
      Hyperparameters recipe,
      boolean sameBackbone,
      int images,
      int evaluated) {
    double scale =
        Math.pow(
            (double) Hyperparameters.stored(live.recipe()).get(Option.IMAGE_SIZE)
                / recipe.get(Option.IMAGE_SIZE),
            2);
    Optional<Rates> measured =
        measured(model, live)
            .filter(unused -> sameBackbone)
            .map(rates -> new Rates(rates.training() * scale, rates.passes() * scale));
    return estimate(recipe, 0, Math.max(1, images), 2 * evaluated, measured);
  }

  private static Rates usual(Hyperparameters recipe) {
    double scale =
        Math.pow(112.0 / recipe.get(Option.IMAGE_SIZE), 2)
            * (Precision.of(recipe) == Precision.BF16 ? GAIN_OF_BF16 : 1);
    return new Rates(USUAL.training() * scale, USUAL.passes() * scale);
  }

  private Optional<Rates> measured(String model, Manifest parent) {
    Manifest.Task last = parent.tasks().get(parent.tasks().size() - 1);
    Hyperparameters recipe = Hyperparameters.stored(parent.recipe()).forTask(last.recipe());
    int images = last.classes().values().stream().mapToInt(Integer::intValue).sum();
    List<StepLog.Attempt> attempts =
        steps.attempts(requireNonNull(versions.origins(model).get(last.number())).id());
    double training = seconds(attempts, "train");
    double extraction = seconds(attempts, "extract");
    Rebuild rebuild = parent.tasks().size() == 1 ? parent.rebuild() : null;
    int aligned = rebuild == null ? 0 : rebuild.modelLabelled();
    // The time of a small task is mostly that of loading the backbone.
    return last.classes().size() < 2 || training < 5 || extraction <= 0
        ? Optional.empty()
        : Optional.of(
            new Rates(
                trained(recipe, images) / training,
                (passes(recipe, parent.tasks().size() - 1, images) + aligned) / extraction));
  }

  private static Estimate estimate(
      Hyperparameters recipe,
      int earlierTasks,
      int images,
      int evaluated,
      Optional<Rates> measured) {
    Rates rates = measured.orElseGet(() -> usual(recipe));
    double seconds =
        trained(recipe, images) / rates.training()
            + passes(recipe, earlierTasks, images) / rates.passes()
            + evaluated * passesPerAnswer(recipe, earlierTasks + 1) / rates.passes()
            + OTHER_STEPS_SECONDS;
    return new Estimate(Math.round(seconds), measured.isPresent(), recipe.settings());
  }

  private static double trained(Hyperparameters recipe, int images) {
    Schedule schedule = Schedule.of(recipe, images);
    return (double) schedule.steps() * images / schedule.batches();
  }

  private static double passes(Hyperparameters recipe, int earlierTasks, int images) {
    return (double) images
        * (1 + (!recipe.get(Option.FIRST_AND_OWN_ONLY) ? earlierTasks : Math.min(1, earlierTasks)));
  }

  private static double passesPerAnswer(Hyperparameters recipe, int tasks) {
    return Math.min(tasks, recipe.get(Option.FIRST_ADAPTER_WEIGHS) ? USUAL_PASSES : tasks);
  }

  private static double seconds(List<StepLog.Attempt> attempts, String step) {
    return attempts.stream()
        .filter(
            attempt ->
                attempt.step().startsWith(step) && attempt.outcome() == StepLog.Outcome.SUCCEEDED)
        .mapToDouble(
            attempt ->
                Duration.between(attempt.startedAt(), requireNonNull(attempt.endedAt())).toMillis()
                    / 1000.0)
        .sum();
  }
}
