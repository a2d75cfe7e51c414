package dev.accrete.learner.benchmark;

import dev.accrete.learner.Recipe;
import dev.accrete.learner.artifact.Digests;
import dev.accrete.learner.artifact.Safetensors;
import dev.accrete.learner.artifact.Tensor;
import dev.accrete.learner.backbone.Adapter;
import dev.accrete.learner.backbone.Checkpoint;
import dev.accrete.learner.backbone.LoadedAdapter;
import dev.accrete.learner.backbone.Precision;
import dev.accrete.learner.backbone.Transformer;
import dev.accrete.learner.image.ImageSet;
import dev.accrete.learner.image.Picture;
import dev.accrete.learner.image.Prefetch;
import dev.accrete.learner.image.Views;
import dev.accrete.learner.model.AllocatorInput;
import dev.accrete.learner.model.Features;
import dev.accrete.learner.training.AdapterTrainer;
import dev.accrete.learner.training.TrainingListener;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.IntStream;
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
    Transformer transformer = transformer(extractor.recipe());
    List<float[]> tokens = new ArrayList<>();
    List<float[]> inputs = new ArrayList<>();
    try (LoadedAdapter adapter = new LoadedAdapter(extractor.adapter().get());
        Prefetch<Picture> views =
            new Prefetch<>(
                images.size(),
                transformer.batchSize(),
                image -> Views.centre(images.get(image).decode(), transformer.imageSize()))) {
      while (views.hasNext()) {
        List<Picture> part = views.next(transformer.batchSize());
        try (Transformer.Batch batch = transformer.begin(part)) {
          Features features =
              input.run(batch, adapter, IntStream.range(0, part.size()).toArray(), true);
          Collections.addAll(tokens, features.classTokens());
          Collections.addAll(inputs, features.inputs());
        }
        listener.extracted(tokens.size(), images.size());
      }
    }
    return new Safetensors(
        Map.of(
            "tokens",
            Tensor.of(tokens.toArray(float[][]::new)),
            "inputs",
            Tensor.of(inputs.toArray(float[][]::new))));
  }

  private Transformer transformer(Recipe recipe) {
    return transformers.computeIfAbsent(
        form(recipe),
        form -> new Transformer(checkpoint, recipe.whole("image-size"), Precision.of(recipe)));
  }

  private static List<Object> form(Recipe recipe) {
    return List.of(recipe.whole("image-size"), Precision.of(recipe));
  }

  @Override
  public void close() {
    transformers.values().forEach(Transformer::close);
  }
}
