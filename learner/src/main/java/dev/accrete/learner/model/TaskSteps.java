package dev.accrete.learner.model;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.accrete.images.ImageSet;
import dev.accrete.learner.Progress;
import dev.accrete.learner.allocator.Projection;
import dev.accrete.learner.allocator.Snapshot;
import dev.accrete.learner.allocator.Solution;
import dev.accrete.learner.artifact.Artifacts;
import dev.accrete.learner.artifact.Json;
import dev.accrete.learner.artifact.Safetensors;
import dev.accrete.learner.artifact.Tensor;
import dev.accrete.learner.backbone.Adapter;
import dev.accrete.learner.backbone.PassSettings;
import dev.accrete.learner.backbone.Transformer;
import dev.accrete.learner.confidence.CrossFit;
import dev.accrete.learner.confidence.ModelLabels;
import dev.accrete.learner.confidence.TaskCalibration;
import dev.accrete.learner.prototype.ClassSums;
import dev.accrete.learner.prototype.Prototypes;
import dev.accrete.learner.recipe.Hyperparameters;
import dev.accrete.learner.recipe.Option;
import dev.accrete.learner.training.AdapterTrainer;
import dev.accrete.learner.training.Schedule;
import dev.accrete.learner.training.TrainingListener;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The steps that add a task to a model. Each is a function from digests to a digest, so it may be
 * run again, and in another process than the step before it.
 */
public final class TaskSteps {
  static final String WEIGHTS = "weights";
  private static final String CALIBRATION = "calibration";

  private final Backbones backbones;
  private final Artifacts kept;
  private final Artifacts staging;
  private final String parentDigest;
  private final Manifest parent;
  private final Hyperparameters recipe;
  private final ImageSet images;

  /**
   * The steps of one task.
   *
   * @param kept holds the parent's manifest, and takes what the new version needs
   * @param staging takes the features of single images, which must not outlive the task
   */
  public TaskSteps(
      Backbones backbones,
      Artifacts kept,
      Artifacts staging,
      String parentDigest,
      Hyperparameters taskRecipe,
      ImageSet images) {
    this.backbones = backbones;
    this.kept = kept;
    this.staging = staging;
    this.parentDigest = parentDigest;
    this.parent = Manifest.load(kept, parentDigest);
    Hyperparameters given =
        Hyperparameters.stored(parent.recipe()).forTask(taskRecipe.trainingSettings());
    this.recipe = parent.tasks().isEmpty() ? given : Schedule.ofLaterTask(given);
    this.images = images;
  }

  /** How the task's adapter is trained: afresh, or from the adapter with a digest. */
  public record Training(
      Hyperparameters recipe, @Nullable String start, AdapterTrainer.Draw draw) {}

  /** Empty if the model has as many adapters as its recipe allows. */
  public Optional<Training> training() {
    int cap = recipe.get(Option.MAX_ADAPTERS);
    if (cap > 0 && parent.tasks().size() >= cap) {
      return Optional.empty();
    }
    Rebuild rebuild = parent.rebuild();
    if (rebuild != null && parent.tasks().isEmpty()) {
      // Traffic is unequal, and its rare classes matter as much as they did.
      return Optional.of(new Training(recipe, rebuild.start(), AdapterTrainer.Draw.CLASSES));
    }
    // Only the first task's adapter may be a start, since no retraction takes that one.
    Optional<Manifest.Task> start =
        parent.tasks().stream().findFirst().filter(first -> TaskTraining.startsFrom(first, recipe));
    return Optional.of(
        new Training(
            recipe, start.map(Manifest.Task::adapter).orElse(null), AdapterTrainer.Draw.IMAGES));
  }

  /** Gives the task's adapter, if it has a {@link #training}. */
  public Optional<String> train(byte @Nullable [] checkpoint, TrainingListener listener) {
    return training()
        .map(
            training -> {
              String from = training.start();
              Adapter start =
                  from == null ? null : Adapter.from(Safetensors.read(kept.bytes(from)));
              try (Backbones.Loan loan = backbones.borrow()) {
                Adapter adapter =
                    new AdapterTrainer(
                            transformer(loan), recipe, images, training.draw(), staging.scratch())
                        .train(start, checkpoint, listener);
                return kept.write(adapter.toSafetensors()::write);
              }
            });
  }

  /** Gives the staged features of all the images. */
  public String extract(@Nullable String adapter, Progress progress) {
    return extractor(adapter, Set.of()).whole(shard -> Optional.empty(), progress);
  }

  /**
   * As {@link #extract}, for work that several processes share.
   *
   * @param modelLabelled in a rebuild, the digests of the images that the old version labelled
   */
  public Extractor extractor(@Nullable String adapter, Set<String> modelLabelled) {
    ModelLabelled toAlign =
        modelLabelled.isEmpty()
            ? null
            : new ModelLabelled(
                Manifest.load(kept, requireNonNull(parent.rebuild()).from()),
                kept,
                images,
                modelLabelled);
    return new Extractor(backbones, kept, staging, parent, recipe, images, adapter, toAlign);
  }

  /** Stores the task's share of A and C if that is small, and otherwise all of them anew. */
  public String accumulate(String features) {
    StoredSnapshot before = StoredSnapshot.of(parent);
    int columns = recipe.get(Option.PROJECTION_WIDTH);
    boolean asShare =
        recipe.get(Option.STORES_SHARES) && before.hasRoomFor(images.size(), columns, kept);
    try (Backbones.Loan loan = backbones.borrow();
        Snapshot snapshot = asShare ? new Snapshot(columns) : before.load(columns, kept)) {
      eachShard(extraction(features), loan.projection(parent.projection()), snapshot::add);
      return kept.write((asShare ? snapshot.toFactored() : snapshot.toSafetensors())::write);
    }
  }

  /**
   * Solves for W, given what {@link #accumulate} stored. The task's calibration needs the same
   * factorisation, so it is made here and goes into W's file.
   */
  public String solve(String features, String snapshot) {
    return solve(features, snapshot, null);
  }

  /** Also judges the task's labels, for a {@code screen} that may refuse the task by throwing. */
  public String solve(
      String features, String snapshot, @Nullable Consumer<SuspectLabels.Findings> screen) {
    Extractor.Extraction extraction = extraction(features);
    Extractor.Extraction unaligned = extraction.unaligned();
    int columns = recipe.get(Option.PROJECTION_WIDTH);
    if (unaligned == null) {
      try (Snapshot sums = after(snapshot).load(columns, kept)) {
        return kept.write(solve(extraction, kept, sums, screen)::write);
      }
    }
    // An aligned class's mean does not rest on its images. Leaving one out would push the mean away
    // from it, so the images are judged as they were found.
    Map<String, String> calibration;
    try (Backbones.Loan loan = backbones.borrow();
        Snapshot found = new Snapshot(columns)) {
      eachShard(unaligned, loan.projection(parent.projection()), found::add);
      calibration = solve(unaligned, staging, found, screen).metadata();
    }
    try (Snapshot sums = after(snapshot).load(columns, kept)) {
      sums.keep(images.classes());
      return kept.write(new Safetensors(weights(sums, recipe), calibration)::write);
    }
  }

  /** Gives W's file. {@code store} has the extraction's class sums. */
  private Safetensors solve(
      Extractor.Extraction extraction,
      Artifacts store,
      Snapshot sums,
      @Nullable Consumer<SuspectLabels.Findings> screen) {
    CrossFit fit = new CrossFit(images);
    Features sample = rows(extraction, fit.sample());
    List<String> classes =
        Stream.concat(parent.classes().stream(), images.classes().stream()).distinct().toList();
    try (Backbones.Loan loan = backbones.borrow()) {
      sums.keep(classes);
      // The task has no number yet, and comes after every class edit.
      Manifest.Task task = task(Integer.MAX_VALUE, extraction, null);
      ClassSums ownSums = task.readSums(store);
      MovedMeans moved = new MovedMeans(parent, with(task), kept);
      Prototypes.Builder earlier = parent.prototypesOf(parent.tasks(), moved, kept);
      moved.add(task, ownSums);
      moved.addTo(sums);
      if (sample.inputs().length == 0) {
        return new Safetensors(weights(sums, recipe));
      }
      Solution solution = sums.solution(recipe.get(Option.RIDGE), recipe.get(Option.BALANCE));
      Projection projection = loan.projection(parent.projection());
      if (screen != null) {
        SuspectLabels labels = new SuspectLabels(images, solution, classes, parent.classes());
        eachShard(
            extraction,
            projection,
            (rows, own) -> Arrays.stream(solution.heldOut(rows, own)).forEach(labels::add));
        screen.accept(labels.findings());
      }
      TaskCalibration calibration =
          fit.calibrate(
              earlier,
              ownSums,
              classes,
              sample.classTokens(),
              solution.heldOut(projection.expand(sample.inputs()), fit.labels()),
              recipe.get(Option.BETA));
      return new Safetensors(
          Map.of(WEIGHTS, solution.weights()),
          Map.of(CALIBRATION, new String(Json.write(calibration), UTF_8)));
    }
  }

  /** Gives {@code use} the rows of X and their labels, a staged file at a time. */
  private void eachShard(
      Extractor.Extraction extraction,
      Projection projection,
      BiConsumer<float[][], List<String>> use) {
    int from = 0;
    for (String shard : extraction.shards()) {
      float[][] inputs =
          Safetensors.read(staging.bytes(shard)).tensor(Extractor.INPUTS).floatRows();
      use.accept(projection.expand(inputs), images.labels(from, from + inputs.length));
      from += inputs.length;
    }
  }

  /** The staged features of some images; none if the first release extracted them. */
  private Features rows(Extractor.Extraction extraction, int[] wanted) {
    float[][] tokens = new float[wanted.length][];
    float[][] inputs = new float[wanted.length][];
    int from = 0;
    int found = 0;
    for (String shard : extraction.shards()) {
      Safetensors file = Safetensors.read(staging.get(shard));
      if (!file.tensors().containsKey(Extractor.TOKENS)) {
        return new Features(new float[0][], new float[0][]);
      }
      float[][] allTokens = file.tensor(Extractor.TOKENS).floatRows();
      float[][] allInputs = file.tensor(Extractor.INPUTS).floatRows();
      for (; found < wanted.length && wanted[found] < from + allTokens.length; found++) {
        tokens[found] = allTokens[wanted[found] - from];
        inputs[found] = allInputs[wanted[found] - from];
      }
      from += allTokens.length;
    }
    return new Features(tokens, inputs);
  }

  private @Nullable TaskCalibration calibrationBeside(String weights) {
    String json = Safetensors.read(kept.get(weights)).metadata().get(CALIBRATION);
    if (json == null) {
      return null;
    }
    TaskCalibration own = Json.read(json.getBytes(UTF_8), TaskCalibration.class);
    Rebuild rebuild = parent.rebuild();
    return rebuild != null && parent.tasks().isEmpty()
        ? ModelLabels.correct(own, (double) rebuild.modelLabelled() / own.images())
        : own;
  }

  /** W of a model with these tasks. It moves their means, so store the sums before, not after. */
  static String solve(Snapshot sums, Manifest model, List<Manifest.Task> tasks, Artifacts kept) {
    MovedMeans.read(model, tasks, kept).addTo(sums);
    return kept.write(
        new Safetensors(weights(sums, Hyperparameters.stored(model.recipe())))::write);
  }

  private static Map<String, Tensor> weights(Snapshot sums, Hyperparameters recipe) {
    return Map.of(WEIGHTS, sums.solve(recipe.get(Option.RIDGE), recipe.get(Option.BALANCE)));
  }

  /** Derives the prototypes and describes the new version. The caller stores the manifest. */
  public Manifest manifest(int taskNumber, String features, String snapshot, String weights) {
    List<Manifest.Task> tasks =
        with(task(taskNumber, extraction(features), calibrationBeside(weights)));
    return parent.child(parentDigest, tasks, after(snapshot).solvedAs(weights), kept);
  }

  private Manifest.Task task(
      int number, Extractor.Extraction extraction, @Nullable TaskCalibration calibration) {
    return new Manifest.Task(
        number,
        images.digest(),
        images.counts(),
        extraction.adapter(),
        extraction.sums(),
        recipe.trainingSettings(),
        extraction.precision(),
        calibration);
  }

  private List<Manifest.Task> with(Manifest.Task task) {
    return Stream.concat(parent.tasks().stream(), Stream.of(task)).toList();
  }

  private StoredSnapshot after(String snapshot) {
    return StoredSnapshot.of(parent).plus(snapshot, kept);
  }

  private Extractor.Extraction extraction(String digest) {
    return Json.read(staging.bytes(digest), Extractor.Extraction.class);
  }

  private Transformer transformer(Backbones.Loan loan) {
    return loan.transformer(parent.backbone(), PassSettings.of(recipe));
  }
}
