package dev.accrete.learner.model;

import dev.accrete.learner.BadInputException;
import dev.accrete.learner.Progress;
import dev.accrete.learner.Recipe;
import dev.accrete.learner.allocator.Projection;
import dev.accrete.learner.allocator.Snapshot;
import dev.accrete.learner.artifact.Artifacts;
import dev.accrete.learner.artifact.Json;
import dev.accrete.learner.artifact.Safetensors;
import dev.accrete.learner.artifact.Tensor;
import dev.accrete.learner.backbone.LoadedAdapter;
import dev.accrete.learner.backbone.Precision;
import dev.accrete.learner.backbone.Transformer;
import dev.accrete.learner.image.ImageSet;
import dev.accrete.learner.image.Picture;
import dev.accrete.learner.image.Prefetch;
import dev.accrete.learner.image.Views;
import dev.accrete.learner.prototype.ClassSums;
import dev.accrete.learner.training.AdapterTrainer;
import dev.accrete.learner.training.TrainingListener;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The steps that add a task to a model. Each is a function from digests to a digest, so it may be
 * run again, and in another process than the step before it.
 */
public final class TaskSteps {
  static final String WEIGHTS = "weights";
  private static final String INPUTS = "inputs";

  /** Enough rows that a shard is worth a request to the store and a product with A. */
  private static final int SHARD_ROWS = 1000;

  private final Backbones backbones;
  private final Artifacts kept;
  private final Artifacts staging;
  private final String parentDigest;
  private final Manifest parent;
  private final Recipe recipe;
  private final ImageSet images;

  /** What {@link #extract} found: the allocator's inputs are staged in shards, in image order. */
  private record Extraction(
      @Nullable String adapter, String sums, String precision, List<String> shards) {}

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
    this.recipe = Recipe.stored(parent.recipe()).forTask(taskRecipe.trainingSettings());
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

  /** Passes the images through every adapter, for the class sums and the allocator's inputs. */
  public String extract(@Nullable String adapter, Progress progress) {
    try (Backbones.Loan loan = backbones.borrow()) {
      Map<String, LoadedAdapter> adapters = new LinkedHashMap<>();
      for (Manifest.Task task : parent.adapted()) {
        adapters.put(
            ClassSums.ofTask(task.number()), loan.adapter(Objects.requireNonNull(task.adapter())));
      }
      if (adapter != null) {
        adapters.put(ClassSums.OWN, loan.adapter(adapter));
      }
      Transformer transformer = transformer(loan);
      ClassSums sums = new ClassSums(images.classes().size());
      List<String> shards = new ArrayList<>();
      List<float[]> inputs = new ArrayList<>();
      int size = transformer.batchSize();
      try (Prefetch<Picture> views =
          new Prefetch<>(
              images.size(),
              size,
              image -> Views.centre(images.get(image).decode(), transformer.imageSize()))) {
        for (int from = 0; views.hasNext(); from += size) {
          Collections.addAll(
              inputs, extractBatch(transformer, adapters, views.next(size), from, sums, progress));
          if (inputs.size() >= SHARD_ROWS || !views.hasNext()) {
            shards.add(
                staging.write(
                    new Safetensors(Map.of(INPUTS, Tensor.of(inputs.toArray(float[][]::new))))
                        ::write));
            inputs.clear();
          }
        }
      }
      return staging.put(
          Json.write(
              new Extraction(
                  adapter,
                  kept.write(sums.toSafetensors()::write),
                  Precision.of(recipe).toString(),
                  shards)));
    }
  }

  private float[][] extractBatch(
      Transformer transformer,
      Map<String, LoadedAdapter> adapters,
      List<Picture> views,
      int from,
      ClassSums sums,
      Progress progress) {
    AllocatorInput input = AllocatorInput.of(recipe, transformer.depth(), transformer.width());
    int[] rows = IntStream.range(0, views.size()).toArray();
    float[][] inputs = {};
    boolean whitens = recipe.number("whitening") > 0;
    int passes = 0;
    try (Transformer.Batch batch = transformer.begin(views)) {
      for (Map.Entry<String, LoadedAdapter> adapter : adapters.entrySet()) {
        boolean first = passes++ == 0;
        Features features = input.run(batch, adapter.getValue(), rows, first);
        if (first) {
          inputs = features.inputs();
        }
        for (int row : rows) {
          sums.add(
              adapter.getKey(),
              images.classOf(from + row),
              finite(features.classTokens()[row]),
              first && whitens);
        }
        progress.advanced(from + (long) rows.length * passes / adapters.size(), images.size());
      }
    }
    return inputs;
  }

  /** Adds the task to the parent's A and C. */
  public String accumulate(String features) {
    Manifest.Allocator before = parent.allocator();
    try (Backbones.Loan loan = backbones.borrow();
        Snapshot snapshot =
            before == null
                ? new Snapshot(recipe.whole("projection-width"))
                : new Snapshot(Safetensors.read(kept.get(before.snapshot())))) {
      Projection projection = loan.projection(parent.projection());
      int from = 0;
      for (String shard : extraction(features).shards()) {
        float[][] inputs = Safetensors.read(staging.bytes(shard)).tensor(INPUTS).floatRows();
        snapshot.add(projection.expand(inputs), images.labels(from, from + inputs.length));
        from += inputs.length;
      }
      return kept.write(snapshot.toSafetensors()::write);
    }
  }

  /** Solves for W. */
  public String solve(String snapshot) {
    try (Snapshot sums = new Snapshot(Safetensors.read(kept.get(snapshot)))) {
      return solve(sums, recipe, kept);
    }
  }

  static String solve(Snapshot sums, Recipe recipe, Artifacts kept) {
    Tensor weights = sums.solve(recipe.number("ridge"), recipe.number("balance"));
    return kept.write(new Safetensors(Map.of(WEIGHTS, weights))::write);
  }

  /** Derives the prototypes and describes the new version. The caller stores the manifest. */
  public Manifest manifest(int taskNumber, String features, String snapshot, String weights) {
    Extraction extraction = extraction(features);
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
    return parent.child(parentDigest, tasks, new Manifest.Allocator(snapshot, weights), kept);
  }

  private Extraction extraction(String digest) {
    return Json.read(staging.bytes(digest), Extraction.class);
  }

  private Transformer transformer(Backbones.Loan loan) {
    return loan.transformer(parent.backbone(), recipe.whole("image-size"), Precision.of(recipe));
  }

  private static float[] finite(float[] features) {
    for (float value : features) {
      if (!Float.isFinite(value)) {
        throw new BadInputException(
            "the features are not finite: the learning-rate is too large, or the backbone's weights are damaged");
      }
    }
    return features;
  }
}
