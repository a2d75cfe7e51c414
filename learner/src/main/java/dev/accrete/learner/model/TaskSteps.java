package dev.accrete.learner.model;

import dev.accrete.learner.Progress;
import dev.accrete.learner.Recipe;
import dev.accrete.learner.allocator.Projection;
import dev.accrete.learner.allocator.Snapshot;
import dev.accrete.learner.artifact.Artifacts;
import dev.accrete.learner.artifact.Json;
import dev.accrete.learner.artifact.Safetensors;
import dev.accrete.learner.artifact.Tensor;
import dev.accrete.learner.backbone.Precision;
import dev.accrete.learner.backbone.Transformer;
import dev.accrete.learner.image.ImageSet;
import dev.accrete.learner.training.AdapterTrainer;
import dev.accrete.learner.training.Schedule;
import dev.accrete.learner.training.TrainingListener;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The steps that add a task to a model. Each is a function from digests to a digest, so it may be
 * run again, and in another process than the step before it.
 */
public final class TaskSteps {
  static final String WEIGHTS = "weights";

  private final Backbones backbones;
  private final Artifacts kept;
  private final Artifacts staging;
  private final String parentDigest;
  private final Manifest parent;
  private final Recipe recipe;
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
      Recipe taskRecipe,
      ImageSet images) {
    this.backbones = backbones;
    this.kept = kept;
    this.staging = staging;
    this.parentDigest = parentDigest;
    this.parent = Manifest.fromJson(kept.bytes(parentDigest));
    Recipe given = Recipe.stored(parent.recipe()).forTask(taskRecipe.trainingSettings());
    this.recipe = parent.tasks().isEmpty() ? given : Schedule.ofLaterTask(given);
    this.images = images;
  }

  /** Trains the task's adapter, unless the model has as many as its recipe allows. */
  public Optional<String> train(byte @Nullable [] checkpoint, TrainingListener listener) {
    int cap = recipe.whole("max-adapters");
    if (cap > 0 && parent.tasks().size() >= cap) {
      return Optional.empty();
    }
    try (Backbones.Loan loan = backbones.borrow()) {
      AdapterTrainer trainer = new AdapterTrainer(transformer(loan), recipe, images);
      return Optional.of(kept.write(trainer.train(checkpoint, listener).toSafetensors()::write));
    }
  }

  /** Gives the staged features of all the images. */
  public String extract(@Nullable String adapter, Progress progress) {
    return extractor(adapter).whole(shard -> Optional.empty(), progress);
  }

  /** As {@link #extract}, for work that several processes share. */
  public Extractor extractor(@Nullable String adapter) {
    return new Extractor(backbones, kept, staging, parent, recipe, images, adapter);
  }

  /** Stores the task's share of A and C if that is small, and otherwise all of them anew. */
  public String accumulate(String features) {
    StoredSnapshot before = StoredSnapshot.of(parent);
    int columns = recipe.whole("projection-width");
    boolean asShare =
        recipe.text("snapshots").equals("shares") && before.hasRoomFor(images.size(), columns, kept);
    try (Backbones.Loan loan = backbones.borrow();
        Snapshot snapshot = asShare ? new Snapshot(columns) : before.load(columns, kept)) {
      Projection projection = loan.projection(parent.projection());
      int from = 0;
      for (String shard : extraction(features).shards()) {
        float[][] inputs =
            Safetensors.read(staging.bytes(shard)).tensor(Extractor.INPUTS).floatRows();
        snapshot.add(projection.expand(inputs), images.labels(from, from + inputs.length));
        from += inputs.length;
      }
      return kept.write((asShare ? snapshot.toFactored() : snapshot.toSafetensors())::write);
    }
  }

  /** Solves for W, given what {@link #accumulate} stored. */
  public String solve(String snapshot) {
    try (Snapshot sums = after(snapshot).load(recipe.whole("projection-width"), kept)) {
      sums.keep(
          Stream.concat(parent.classes().stream(), images.classes().stream()).distinct().toList());
      return solve(sums, recipe, kept);
    }
  }

  static String solve(Snapshot sums, Recipe recipe, Artifacts kept) {
    Tensor weights = sums.solve(recipe.number("ridge"), recipe.number("balance"));
    return kept.write(new Safetensors(Map.of(WEIGHTS, weights))::write);
  }

  /** Derives the prototypes and describes the new version. The caller stores the manifest. */
  public Manifest manifest(int taskNumber, String features, String snapshot, String weights) {
    Extractor.Extraction extraction = extraction(features);
    List<Manifest.Task> tasks = new ArrayList<>(parent.tasks());
    tasks.add(
        new Manifest.Task(
            taskNumber,
            images.digest(),
            images.counts(),
            extraction.adapter(),
            extraction.sums(),
            recipe.trainingSettings(),
            extraction.precision()));
    return parent.child(parentDigest, tasks, after(snapshot).solvedAs(weights), kept);
  }

  private StoredSnapshot after(String snapshot) {
    return StoredSnapshot.of(parent).plus(snapshot, kept);
  }

  private Extractor.Extraction extraction(String digest) {
    return Json.read(staging.bytes(digest), Extractor.Extraction.class);
  }

  private Transformer transformer(Backbones.Loan loan) {
    return loan.transformer(parent.backbone(), recipe.whole("image-size"), Precision.of(recipe));
  }
}
