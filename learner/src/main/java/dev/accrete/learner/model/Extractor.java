package dev.accrete.learner.model;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.accrete.common.BadInputException;
import dev.accrete.images.ImageSet;
import dev.accrete.images.Prefetch;
import dev.accrete.learner.Progress;
import dev.accrete.learner.artifact.Artifacts;
import dev.accrete.learner.artifact.Json;
import dev.accrete.learner.artifact.Safetensors;
import dev.accrete.learner.artifact.Tensor;
import dev.accrete.learner.backbone.LoadedAdapter;
import dev.accrete.learner.backbone.PassSettings;
import dev.accrete.learner.backbone.Precision;
import dev.accrete.learner.backbone.Transformer;
import dev.accrete.learner.prototype.ClassSums;
import dev.accrete.learner.prototype.Vectors;
import dev.accrete.learner.recipe.Hyperparameters;
import dev.accrete.learner.recipe.Option;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Passes a task's images through the adapters, for the class sums and the allocator's inputs. */
public final class Extractor {
  static final String INPUTS = "inputs";
  static final String TOKENS = "tokens";

  /** Enough rows that a file is worth a request to the store and a product with A. */
  private static final int FILE_ROWS = 1000;

  /**
   * What was found: the first adapter's features are staged in files, in image order.
   *
   * @param unaligned what was found before a rebuild's alignment, with its sums staged too
   */
  record Extraction(
      @Nullable String adapter,
      String sums,
      String precision,
      List<String> shards,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Extraction unaligned) {}

  private final Backbones backbones;
  private final Artifacts kept;
  private final Artifacts staging;
  private final Manifest parent;
  private final Hyperparameters recipe;
  private final ImageSet images;
  private final @Nullable String own;
  private final @Nullable ModelLabelled modelLabelled;

  /** Digests, by their names in the class sums. The first feeds the allocator. */
  private final Map<String, String> adapters = new LinkedHashMap<>();

  Extractor(
      Backbones backbones,
      Artifacts kept,
      Artifacts staging,
      Manifest parent,
      Hyperparameters recipe,
      ImageSet images,
      @Nullable String own,
      @Nullable ModelLabelled modelLabelled) {
    this.backbones = backbones;
    this.kept = kept;
    this.staging = staging;
    this.parent = parent;
    this.recipe = recipe;
    this.images = images;
    this.own = own;
    this.modelLabelled = modelLabelled;
    for (Manifest.Task task : ClassSums.earlierAdapters(recipe, parent.adapted())) {
      adapters.put(ClassSums.ofTask(task.number()), requireNonNull(task.adapter()));
    }
    if (own != null) {
      adapters.put(ClassSums.OWN, own);
    }
  }

  public List<Shard> shards() {
    return Shard.over(images.size());
  }

  /** Gives some images' features under the adapter with a digest. */
  public interface Pass {
    Features run(String adapter, boolean withInputs);
  }

  /** Stages one shard's share, for {@link #whole}. */
  public String share(Shard shard, Progress progress) {
    Share share =
        modelLabelled == null
            ? new Share(shard, Map.of(), progress)
            : new Share(
                shard,
                modelLabelled.oldFeatures(
                    backbones,
                    shard,
                    (done, total) ->
                        progress.advanced(done * shard.size() / total / 2, shard.size())),
                (done, total) -> progress.advanced((total + done) / 2, total));
    try (Backbones.Loan loan = backbones.borrow()) {
      Map<String, LoadedAdapter> loaded = new HashMap<>();
      adapters.values().forEach(digest -> loaded.put(digest, loan.adapter(digest)));
      Transformer transformer = loan.transformer(parent.backbone(), PassSettings.of(recipe));
      AllocatorInput input = AllocatorInput.of(recipe, transformer.depth(), transformer.width());
      Prefetch.inBatches(
          shard.size(),
          transformer.batchSize(),
          image -> recipe.preprocessing().view(images.get(shard.from() + image)),
          views -> {
            int[] rows = IntStream.range(0, views.size()).toArray();
            try (Transformer.Batch batch = transformer.begin(views)) {
              share.add(
                  rows.length,
                  (adapter, withInputs) ->
                      input.run(batch, requireNonNull(loaded.get(adapter)), rows, withInputs));
            }
          });
    }
    return share.stage();
  }

  /**
   * As {@link #whole}, for a caller that has the features of all the images.
   *
   * @param old in a rebuild, the old version's φ(x, 1) by each model-labelled image's digest
   */
  public String from(Pass all, Map<String, float[]> old) {
    return whole(
        shard -> {
          int[] rows = IntStream.range(shard.from(), shard.to()).toArray();
          Share share = new Share(shard, old, Progress.NONE);
          share.add(
              rows.length, (adapter, withInputs) -> all.run(adapter, withInputs).select(rows));
          return Optional.of(share.stage());
        },
        Progress.NONE);
  }

  /** Joins the shares in order, and first makes those that are not {@code done}. */
  public String whole(Function<Shard, Optional<String>> done, Progress progress) {
    ClassSums sums = new ClassSums(images.classes().size());
    List<String> files = new ArrayList<>();
    SortedSet<String> precisions = new TreeSet<>();
    for (Shard shard : shards()) {
      String digest =
          done.apply(shard).orElseGet(() -> share(shard, shard.within(progress, images.size())));
      Extraction share = Json.read(staging.bytes(digest), Extraction.class);
      int[] counts = new int[images.classes().size()];
      IntStream.range(shard.from(), shard.to()).forEach(image -> counts[images.classOf(image)]++);
      sums.add(
          ClassSums.from(Safetensors.read(staging.bytes(share.sums()))),
          counts,
          adapters.keySet().iterator().next());
      files.addAll(share.shards());
      precisions.add(share.precision());
    }
    String precision = String.join("+", precisions);
    if (modelLabelled == null) {
      return stage(new Extraction(own, store(sums, kept), precision, files, null));
    }
    Share aligned = new Share(new Shard(0, 1, 0, images.size()), Map.of(), Progress.NONE);
    modelLabelled.align(
        staging,
        files,
        progress,
        some -> aligned.add(some.inputs().length, (adapter, withInputs) -> some));
    Extraction unaligned = new Extraction(own, store(sums, staging), precision, files, null);
    return stage(
        new Extraction(own, store(aligned.sums, kept), precision, aligned.files, unaligned));
  }

  private String stage(Extraction extraction) {
    return staging.put(Json.write(extraction));
  }

  private static String store(ClassSums sums, Artifacts where) {
    return where.write(sums.toSafetensors()::write);
  }

  private static Tensor matrix(List<float[]> rows) {
    return Tensor.of(rows.toArray(float[][]::new));
  }

  /** One shard's sums and files, as they grow. */
  private final class Share {
    private final ClassSums sums = new ClassSums(images.classes().size());
    private final List<String> files = new ArrayList<>();
    private final List<float[]> inputs = new ArrayList<>();
    private final List<float[]> tokens = new ArrayList<>();
    private final Shard shard;
    private final Map<String, float[]> old;
    private final Progress progress;
    private int done;

    Share(Shard shard, Map<String, float[]> old, Progress progress) {
      this.shard = shard;
      this.old = old;
      this.progress = progress;
    }

    /** Adds the next images to the sums under every adapter, and keeps the first one's features. */
    void add(int count, Pass pass) {
      boolean whitens = recipe.get(Option.WHITENING) > 0;
      int passes = 0;
      for (Map.Entry<String, String> adapter : adapters.entrySet()) {
        boolean first = passes++ == 0;
        Features features = pass.run(adapter.getValue(), first);
        if (first) {
          Collections.addAll(inputs, features.inputs());
          Collections.addAll(tokens, features.classTokens());
        }
        for (int row = 0; row < count; row++) {
          sums.add(
              adapter.getKey(),
              images.classOf(shard.from() + done + row),
              finite(features.classTokens()[row]),
              first && whitens);
          if (first && recipe.get(Option.MOVES_MEANS)) {
            sums.addInputs(
                images.classOf(shard.from() + done + row), Vectors.doubles(features.inputs()[row]));
          }
        }
        progress.advanced(done + (long) count * passes / adapters.size(), shard.size());
      }
      done += count;
      if (inputs.size() >= FILE_ROWS || done == shard.size()) {
        stageFile();
      }
    }

    private void stageFile() {
      Map<String, Tensor> tensors =
          new HashMap<>(Map.of(INPUTS, matrix(inputs), TOKENS, matrix(tokens)));
      List<float[]> before =
          IntStream.range(done - inputs.size(), done)
              .mapToObj(image -> old.get(images.get(shard.from() + image).digest()))
              .filter(Objects::nonNull)
              .toList();
      if (!before.isEmpty()) {
        tensors.put(ModelLabelled.OLD, matrix(before));
      }
      files.add(staging.write(new Safetensors(tensors)::write));
      inputs.clear();
      tokens.clear();
    }

    String stage() {
      return Extractor.this.stage(
          new Extraction(own, store(sums, staging), Precision.of(recipe).toString(), files, null));
    }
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
