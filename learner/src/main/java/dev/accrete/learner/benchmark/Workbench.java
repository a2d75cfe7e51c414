package dev.accrete.learner.benchmark;

import dev.accrete.learner.Recipe;
import dev.accrete.learner.artifact.Digests;
import dev.accrete.learner.artifact.Safetensors;
import dev.accrete.learner.artifact.Tensor;
import dev.accrete.learner.backbone.Adapter;
import dev.accrete.learner.backbone.Checkpoint;
import dev.accrete.learner.backbone.LoadedAdapter;
import dev.accrete.learner.backbone.Mixture;
import dev.accrete.learner.backbone.Precision;
import dev.accrete.learner.backbone.Transformer;
import dev.accrete.learner.image.ImageSet;
import dev.accrete.learner.image.Picture;
import dev.accrete.learner.image.Prefetch;
import dev.accrete.learner.image.Preprocessing;
import dev.accrete.learner.model.AllocatorInput;
import dev.accrete.learner.model.Features;
import dev.accrete.learner.training.AdapterTrainer;
import dev.accrete.learner.training.Schedule;
import dev.accrete.learner.training.TrainingListener;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Trains adapters and extracts features for every method, each once. */
final class Workbench implements AutoCloseable {
  private final Checkpoint checkpoint;
  private final Map<String, String> digests = new TreeMap<>();
  private final WorkFolder work;
  private final Benchmark.Listener listener;
  private final Map<List<Object>, Transformer> transformers = new HashMap<>();

  /** The backbone with one adapter, which is trained only when features are missing. */
  record Extractor(String key, Recipe recipe, Supplier<Adapter> adapter) {
    /** The same adapter, in the precision of answers. */
    Extractor serving() {
      Precision precision = Precision.serving(recipe);
      return precision == Precision.of(recipe)
          ? this
          : new Extractor(
              WorkFolder.key(key, precision),
              recipe.forTask(Map.of("precision", recipe.text("serve-precision"))),
              adapter);
    }
  }

  Workbench(
      String backbone, Map<String, Path> files, WorkFolder work, Benchmark.Listener listener) {
    checkpoint = Checkpoint.open(backbone, files);
    files.forEach((name, file) -> digests.put(name, Digests.of(file)));
    this.work = work;
    this.listener = listener;
  }

  WorkFolder work() {
    return work;
  }

  void check(Recipe recipe) {
    checkpoint.checkImageSize(recipe.whole("image-size"));
  }

  Extractor bare(Recipe recipe) {
    return new Extractor(
        WorkFolder.key("bare", digests, form(recipe)),
        recipe,
        () -> Adapter.none(checkpoint.depth(), checkpoint.width()));
  }

  /** With an adapter trained on {@code images}: a fresh one, or that of {@code from} further. */
  Extractor trained(Recipe recipe, ImageSet images, @Nullable Extractor from) {
    Map<String, String> settings = new TreeMap<>(recipe.trainingSettings());
    // What counts is the arithmetic that the setting resolves to.
    settings.remove("precision");
    // Nor does a budget count unless it cuts the training short.
    settings.remove("later-epochs");
    settings.remove("later-start");

    if (!Schedule.of(recipe, images.size()).cut()) {
      settings.remove("max-steps");
    }
    String key =
        WorkFolder.key(
            "adapter",
            digests,
            form(recipe),
            settings,
            images.digest(),
            from == null ? "" : from.key());
    return new Extractor(
        key, recipe, () -> Adapter.from(work.keep(key, () -> train(key, recipe, images, from))));
  }

  private Safetensors train(String key, Recipe recipe, ImageSet images, @Nullable Extractor from) {
    String unfinished = WorkFolder.key("checkpoint", key);
    TrainingListener progress =
        new TrainingListener() {
          @Override
          public void onBatch(int epoch, int epochs, int batch, int batches, double loss) {
            listener.trained(epoch, epochs, batch, batches, loss);
          }

          @Override
          public void onEpoch(int epoch, double loss, byte[] state) {
            work.put(unfinished, Safetensors.read(state));
          }
        };
    AdapterTrainer trainer = new AdapterTrainer(transformer(recipe), recipe, images);
    byte[] state = work.find(unfinished).map(Safetensors::toBytes).orElse(null);
    Adapter adapter =
        state == null && from != null
            ? trainer.tune(from.adapter().get(), progress)
            : trainer.train(state, progress);
    work.remove(unfinished);
    return adapter.toSafetensors();
  }

  float[][] classTokens(Extractor extractor, ImageSet images) {
    return extract(
            extractor, images, new AllocatorInput(false, checkpoint.depth(), checkpoint.width()))
        .classTokens();
  }

  AllocatorInput input(Recipe recipe) {
    return AllocatorInput.of(recipe, checkpoint.depth(), checkpoint.width());
  }

  /** The class tokens, and the allocator's inputs as the extractor's recipe makes them. */
  Features features(Extractor extractor, ImageSet images) {
    return extract(extractor, images, input(extractor.recipe()));
  }

  private Features extract(Extractor extractor, ImageSet images, AllocatorInput input) {
    Safetensors file =
        work.keep(
            WorkFolder.key("features", extractor.key(), images.digest(), input),
            () -> run(extractor, images, input));
    return new Features(file.tensor("tokens").floatRows(), file.tensor("inputs").floatRows());
  }

  private Safetensors run(Extractor extractor, ImageSet images, AllocatorInput input) {
    List<float[]> tokens = new ArrayList<>();
    List<float[]> inputs = new ArrayList<>();
    try (LoadedAdapter adapter = new LoadedAdapter(extractor.adapter().get())) {
      inBatches(
          extractor.recipe(),
          images,
          IntStream.range(0, images.size()).toArray(),
          (batch, rows) -> {
            Features features = input.run(batch, adapter, rows, true);
            Collections.addAll(tokens, features.classTokens());
            Collections.addAll(inputs, features.inputs());
          });
    }
    return new Safetensors(Map.of("tokens", matrix(tokens), "inputs", matrix(inputs)));
  }

  /** The class token of each {@code chosen} image, with the adapters mixed by its own weights. */
  float[][] mixedTokens(
      List<Extractor> extractors, double[][] weights, ImageSet images, int[] chosen) {
    if (chosen.length == 0) {
      return new float[0][];
    }
    List<String> keys = extractors.stream().map(Extractor::key).toList();
    return work.keep(
            WorkFolder.key("mixed", keys, weights, images.digest(), chosen),
            () -> mix(extractors, weights, images, chosen))
        .tensor("tokens")
        .floatRows();
  }

  private Safetensors mix(
      List<Extractor> extractors, double[][] weights, ImageSet images, int[] chosen) {
    List<float[]> tokens = new ArrayList<>();
    List<LoadedAdapter> adapters = new ArrayList<>();
    try {
      extractors.forEach(extractor -> adapters.add(new LoadedAdapter(extractor.adapter().get())));
      List<Mixture> mixtures =
          Arrays.stream(weights).map(own -> Mixture.of(adapters, own)).toList();
      inBatches(
          extractors.get(0).recipe(),
          images,
          chosen,
          (batch, rows) -> {
            List<Mixture> next = mixtures.subList(tokens.size(), tokens.size() + rows.length);
            Collections.addAll(tokens, batch.classTokens(next, rows));
          });
    } finally {
      adapters.forEach(LoadedAdapter::close);
    }
    return new Safetensors(Map.of("tokens", matrix(tokens)));
  }

  /** Gives {@code use} each batch of the {@code chosen} images, with all its rows. */
  private void inBatches(
      Recipe recipe, ImageSet images, int[] chosen, BiConsumer<Transformer.Batch, int[]> use) {
    Transformer transformer = transformer(recipe);
    Preprocessing preprocessing = new Preprocessing(recipe);
    int done = 0;
    try (Prefetch<Picture> views =
        new Prefetch<>(
            chosen.length,
            transformer.batchSize(),
            at -> preprocessing.view(images.get(chosen[at])))) {
      while (views.hasNext()) {
        List<Picture> part = views.next(transformer.batchSize());
        try (Transformer.Batch batch = transformer.begin(part)) {
          use.accept(batch, IntStream.range(0, part.size()).toArray());
        }
        done += part.size();
        listener.extracted(done, chosen.length);
      }
    }
  }

  private static Tensor matrix(List<float[]> rows) {
    return Tensor.of(rows.toArray(float[][]::new));
  }

  private Transformer transformer(Recipe recipe) {
    return transformers.computeIfAbsent(
        form(recipe),
        form -> new Transformer(checkpoint, recipe.whole("image-size"), Precision.of(recipe)));
  }

  private static List<Object> form(Recipe recipe) {
    return Stream.concat(
            Stream.of(recipe.whole("image-size"), Precision.of(recipe)),
            new Preprocessing(recipe).differences().stream())
        .toList();
  }

  @Override
  public void close() {
    transformers.values().forEach(Transformer::close);
  }
}
