package dev.accrete.research.workbench;

import dev.accrete.common.Digests;
import dev.accrete.images.ImageSet;
import dev.accrete.images.Picture;
import dev.accrete.images.Prefetch;
import dev.accrete.images.Preprocessing;
import dev.accrete.learner.artifact.Safetensors;
import dev.accrete.learner.artifact.Tensor;
import dev.accrete.learner.backbone.Adapter;
import dev.accrete.learner.backbone.Checkpoint;
import dev.accrete.learner.backbone.LoadedAdapter;
import dev.accrete.learner.backbone.Mixture;
import dev.accrete.learner.backbone.PassSettings;
import dev.accrete.learner.backbone.PinnedBackbone;
import dev.accrete.learner.backbone.Precision;
import dev.accrete.learner.backbone.Transformer;
import dev.accrete.learner.model.AllocatorInput;
import dev.accrete.learner.model.Features;
import dev.accrete.learner.model.Manifest;
import dev.accrete.learner.prototype.Vectors;
import dev.accrete.learner.recipe.Hyperparameters;
import dev.accrete.learner.recipe.Option;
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
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Trains adapters and extracts features for every method, each once. */
public final class Workbench implements AutoCloseable {
  /** The images of a pass whose results are kept together: the most that a stopped run loses. */
  private static final int CHUNK = 512;

  private final Checkpoint checkpoint;
  private final PinnedBackbone pinned;
  private final Map<String, String> digests = new TreeMap<>();
  private final WorkFolder work;
  private final Listener listener;
  private final Map<List<Object>, Transformer> transformers = new HashMap<>();

  /** Hears how the work goes. Counts start from 1. */
  public interface Listener {
    default void trained(int epoch, int epochs, int batch, int batches, double loss) {}

    default void extracted(long done, long total) {}
  }

  /** The backbone with one adapter. */
  public record Extractor(String key, Hyperparameters recipe, Adapter adapter) {
    /** The same adapter, in the precision of answers. */
    public Extractor serving() {
      Precision precision = Precision.serving(recipe);
      return precision == Precision.of(recipe)
          ? this
          : new Extractor(WorkFolder.key(key, precision), Workbench.serving(recipe), adapter);
    }
  }

  /** The recipe, with the precision of answers as its only one. */
  public static Hyperparameters serving(Hyperparameters recipe) {
    return recipe.forTask(Map.of("precision", Precision.serving(recipe).toString()));
  }

  public Workbench(String backbone, Map<String, Path> files, WorkFolder work, Listener listener) {
    checkpoint = Checkpoint.open(backbone, files);
    files.forEach((name, file) -> digests.put(name, Digests.of(file)));
    pinned = new PinnedBackbone(backbone, new TreeMap<>(digests), checkpoint.rescaleFactor());
    this.work = work;
    this.listener = listener;
  }

  public WorkFolder work() {
    return work;
  }

  public Checkpoint checkpoint() {
    return checkpoint;
  }

  public void check(Hyperparameters recipe) {
    checkpoint.checkImageSize(recipe.get(Option.IMAGE_SIZE));
  }

  /** The product's model before its first task. */
  public Manifest origin(Hyperparameters recipe) {
    return Manifest.origin(pinned, checkpoint, recipe, work.artifacts());
  }

  public Extractor bare(Hyperparameters recipe) {
    return new Extractor(
        WorkFolder.key("bare", digests, form(recipe)),
        recipe,
        Adapter.none(checkpoint.depth(), checkpoint.width()));
  }

  /** With an adapter that a method made of others. */
  public Extractor adapted(Hyperparameters recipe, Adapter adapter) {
    String digest = Digests.of(adapter.toSafetensors().toBytes());
    return new Extractor(WorkFolder.key("given", digests, form(recipe), digest), recipe, adapter);
  }

  /** The backbone under a method's own forward pass. The caller closes it. */
  public Network network(Hyperparameters recipe, String script, Optimiser optimiser) {
    return new Network(this, recipe, script, optimiser);
  }

  /** With an adapter trained on {@code images}: a fresh one, or that of {@code from} further. */
  public Extractor trained(Hyperparameters recipe, ImageSet images, @Nullable Extractor from) {
    return trained(recipe, images, from, AdapterTrainer.Draw.IMAGES);
  }

  public Extractor trained(
      Hyperparameters recipe, ImageSet images, @Nullable Extractor from, AdapterTrainer.Draw draw) {
    Map<String, String> settings = new TreeMap<>(recipe.trainingSettings());
    // What counts is the arithmetic that the setting resolves to.
    settings.remove("precision");
    // Nor does a budget count unless it cuts the training short.
    settings.remove("later-epochs");
    settings.remove("later-start");
    if (draw != AdapterTrainer.Draw.IMAGES) {
      settings.put("draw", draw.name());
    }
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
    Safetensors adapter =
        work.keep(key, (state, save) -> train(recipe, images, from, draw, state, save));
    return new Extractor(key, recipe, Adapter.from(adapter));
  }

  private Safetensors train(
      Hyperparameters recipe,
      ImageSet images,
      @Nullable Extractor from,
      AdapterTrainer.Draw draw,
      Optional<Safetensors> saved,
      Consumer<Safetensors> save) {
    TrainingListener progress =
        new TrainingListener() {
          @Override
          public void onBatch(int epoch, int epochs, int batch, int batches, double loss) {
            listener.trained(epoch, epochs, batch, batches, loss);
          }

          @Override
          public void onEpoch(int epoch, double loss, byte[] state) {
            save.accept(Safetensors.read(state));
          }
        };
    return new AdapterTrainer(transformer(recipe), recipe, images, draw)
        .train(
            from == null ? null : from.adapter(),
            saved.map(Safetensors::toBytes).orElse(null),
            progress)
        .toSafetensors();
  }

  public float[][] classTokens(Extractor extractor, ImageSet images) {
    return extract(
            extractor,
            images,
            new AllocatorInput(Option.Reads.CLASS_TOKEN, checkpoint.depth(), checkpoint.width()))
        .classTokens();
  }

  /** The mean class token of each of the images' classes: [classes, width]. */
  public double[][] classMeans(Extractor extractor, ImageSet images) {
    float[][] tokens = classTokens(extractor, images);
    double[][] means = new double[images.classes().size()][checkpoint.width()];
    for (int image = 0; image < tokens.length; image++) {
      int count = images.counts().getOrDefault(images.get(image).label(), 1);
      Vectors.add(means[images.classOf(image)], 1.0 / count, tokens[image]);
    }
    return means;
  }

  public AllocatorInput input(Hyperparameters recipe) {
    return AllocatorInput.of(recipe, checkpoint.depth(), checkpoint.width());
  }

  /** The class tokens, and the allocator's inputs as the extractor's recipe makes them. */
  public Features features(Extractor extractor, ImageSet images) {
    return extract(extractor, images, input(extractor.recipe()));
  }

  private Features extract(Extractor extractor, ImageSet images, AllocatorInput input) {
    List<Safetensors> chunks =
        inChunks(
            WorkFolder.key("features", extractor.key(), images.digest(), input),
            images.size(),
            chunk -> run(extractor, images, input, chunk));
    return new Features(rows(chunks, "tokens"), rows(chunks, "inputs"));
  }

  private Safetensors run(Extractor extractor, ImageSet images, AllocatorInput input, Chunk chunk) {
    List<float[]> tokens = new ArrayList<>();
    List<float[]> inputs = new ArrayList<>();
    try (LoadedAdapter adapter = new LoadedAdapter(extractor.adapter())) {
      inBatches(
          extractor.recipe(),
          images,
          IntStream.range(0, images.size()).toArray(),
          chunk,
          (batch, rows) -> {
            Features features = input.run(batch, adapter, rows, true);
            Collections.addAll(tokens, features.classTokens());
            Collections.addAll(inputs, features.inputs());
          });
    }
    return new Safetensors(Map.of("tokens", matrix(tokens), "inputs", matrix(inputs)));
  }

  /** The class token of each {@code chosen} image, with the adapters mixed by its own weights. */
  public float[][] mixedTokens(
      List<Extractor> extractors, double[][] weights, ImageSet images, int[] chosen) {
    List<String> keys = extractors.stream().map(Extractor::key).toList();
    return rows(
        inChunks(
            WorkFolder.key("mixed", keys, weights, images.digest(), chosen),
            chosen.length,
            chunk -> mix(extractors, weights, images, chosen, chunk)),
        "tokens");
  }

  private Safetensors mix(
      List<Extractor> extractors, double[][] weights, ImageSet images, int[] chosen, Chunk chunk) {
    List<float[]> tokens = new ArrayList<>();
    List<LoadedAdapter> adapters = new ArrayList<>();
    try {
      extractors.forEach(extractor -> adapters.add(new LoadedAdapter(extractor.adapter())));
      List<Mixture> mixtures =
          Arrays.stream(weights, chunk.from(), chunk.to())
              .map(own -> Mixture.of(adapters, own))
              .toList();
      inBatches(
          extractors.get(0).recipe(),
          images,
          chosen,
          chunk,
          (batch, rows) -> {
            List<Mixture> next = mixtures.subList(tokens.size(), tokens.size() + rows.length);
            Collections.addAll(tokens, batch.classTokens(next, rows));
          });
    } finally {
      adapters.forEach(LoadedAdapter::close);
    }
    return new Safetensors(Map.of("tokens", matrix(tokens)));
  }

  /** A range of a pass's images. */
  record Chunk(int from, int to) {}

  /** Keeps the result of each chunk of a pass over {@code count} images as soon as it is done. */
  List<Safetensors> inChunks(String key, int count, Function<Chunk, Safetensors> compute) {
    return IntStream.iterate(0, from -> from < count, from -> from + CHUNK)
        .mapToObj(from -> new Chunk(from, Math.min(count, from + CHUNK)))
        .map(chunk -> work.keep(WorkFolder.key(key, chunk), () -> compute.apply(chunk)))
        .toList();
  }

  static float[][] rows(List<Safetensors> chunks, String name) {
    return chunks.stream()
        .flatMap(chunk -> Arrays.stream(chunk.tensor(name).floatRows()))
        .toArray(float[][]::new);
  }

  /** Gives {@code use} each batch of a chunk of the {@code chosen} images, with all its rows. */
  private void inBatches(
      Hyperparameters recipe,
      ImageSet images,
      int[] chosen,
      Chunk chunk,
      BiConsumer<Transformer.Batch, int[]> use) {
    Transformer transformer = transformer(recipe);
    eachPart(
        recipe,
        images,
        chosen,
        chunk,
        transformer.batchSize(),
        views -> {
          try (Transformer.Batch batch = transformer.begin(views)) {
            use.accept(batch, IntStream.range(0, views.size()).toArray());
          }
        });
  }

  /**
   * Gives {@code use} the views of a chunk of the {@code chosen} images, {@code size} at a time.
   */
  void eachPart(
      Hyperparameters recipe,
      ImageSet images,
      int[] chosen,
      Chunk chunk,
      int size,
      Consumer<List<Picture>> use) {
    Preprocessing preprocessing = recipe.preprocessing();
    AtomicInteger done = new AtomicInteger(chunk.from());
    Prefetch.inBatches(
        chunk.to() - chunk.from(),
        size,
        at -> preprocessing.view(images.get(chosen[chunk.from() + at])),
        part -> {
          use.accept(part);
          listener.extracted(done.addAndGet(part.size()), chosen.length);
        });
  }

  private static Tensor matrix(List<float[]> rows) {
    return Tensor.of(rows.toArray(float[][]::new));
  }

  Listener listener() {
    return listener;
  }

  /** Names the backbone as this recipe runs it. */
  public String key(Hyperparameters recipe) {
    return WorkFolder.key(digests, form(recipe));
  }

  Transformer transformer(Hyperparameters recipe) {
    return transformers.computeIfAbsent(
        form(recipe), form -> new Transformer(checkpoint, PassSettings.of(recipe)));
  }

  private static List<Object> form(Hyperparameters recipe) {
    return Stream.concat(
            Stream.of(PassSettings.of(recipe)), recipe.preprocessing().differences().stream())
        .toList();
  }

  @Override
  public void close() {
    transformers.values().forEach(Transformer::close);
  }
}
