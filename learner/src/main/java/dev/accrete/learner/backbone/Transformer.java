package dev.accrete.learner.backbone;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.accrete.learner.artifact.Tensor;
import dev.accrete.learner.image.Picture;
import dev.accrete.learner.torch.Script;
import dev.accrete.learner.torch.Torch;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** A frozen backbone in the device's memory, for one image size. Thread-safe. */
public final class Transformer implements AutoCloseable {
  /** Tokens in one call: enough for efficient products, few enough to stay in a CPU's caches. */
  private static final int CPU_CALL_TOKENS = 1100;

  private static final int GPU_CALL_TOKENS = 16_384;

  /** Tokens whose stem is held at once, so that each adapter finds enough images for a call. */
  private static final int BATCH_TOKENS = 16_384;

  // Places in the list of weights; see transformer.torchscript.
  private static final int PATCHES = 2;
  private static final int POSITIONS = 5;
  private static final int FIRST_BLOCK = 8;

  private final NDManager memory = Torch.newManager();
  private final int imageSize;
  private final int width;
  private final int depth;
  private final int tokens;
  private final Script script;
  private final List<NDArray> weights;

  public Transformer(Checkpoint checkpoint, int imageSize, Precision precision) {
    checkpoint.checkImageSize(imageSize);
    this.imageSize = imageSize;
    width = checkpoint.width();
    depth = checkpoint.depth();
    int grid = imageSize / checkpoint.patch();
    tokens = 1 + grid * grid;
    Map<String, Object> constants =
        Map.of(
            "EPSILON",
            checkpoint.architecture().epsilon(),
            "HEADS",
            checkpoint.architecture().heads(),
            "PATCH",
            checkpoint.patch(),
            "GRID",
            grid,
            "STORED_GRID",
            (int) Math.sqrt(checkpoint.weights().get(POSITIONS).get().size(1) - 1),
            "KIND",
            precision.scalarType);
    script =
        Torch.call(
            scratch -> new Script(memory, Transformer.class, "transformer.torchscript", constants));
    weights =
        Script.list("w", load(script, memory, checkpoint.weights(), precision != Precision.FP32));
  }

  private static List<NDArray> load(
      Script script, NDManager memory, List<Supplier<Tensor>> stored, boolean narrow) {
    List<NDArray> loaded = new ArrayList<>();
    for (Supplier<Tensor> next : stored) {
      Tensor tensor = next.get();
      int at = loaded.size();
      boolean product =
          at == PATCHES || at == PATCHES + 1 || (at >= FIRST_BLOCK && (at - FIRST_BLOCK) % 6 >= 2);
      String method = at == POSITIONS ? "positions" : narrow && product ? "narrow" : "";
      loaded.add(
          Torch.call(
              scratch ->
                  method.isEmpty()
                      ? Torch.upload(memory, tensor)
                      : script
                          .train(method, memory, new NDList(Torch.upload(scratch, tensor)))
                          .head()));
    }
    return loaded;
  }

  public int imageSize() {
    return imageSize;
  }

  public int width() {
    return width;
  }

  public int depth() {
    return depth;
  }

  public int tokens() {
    return tokens;
  }

  /** How many images to give {@link #begin} at once. */
  public int batchSize() {
    return Math.max(1, BATCH_TOKENS / tokens);
  }

  /** How many images to give {@link #gradients} at once. */
  public int callSize() {
    return Math.max(1, (memory.getDevice().isGpu() ? GPU_CALL_TOKENS : CPU_CALL_TOKENS) / tokens);
  }

  /** Runs the part that all adapters share, on squares of the image size. */
  public Batch begin(List<Picture> views) {
    return new Batch(views);
  }

  /** Images whose stem is computed, ready to be finished with any adapters. */
  public final class Batch implements AutoCloseable {
    private final NDManager held = Torch.newManager();
    private final NDArray stem;

    private Batch(List<Picture> views) {
      try (NDManager parts = Torch.newManager()) {
        List<NDArray> stems = new ArrayList<>();
        for (int from = 0; from < views.size(); from += callSize()) {
          List<Picture> part = views.subList(from, Math.min(views.size(), from + callSize()));
          stems.add(
              Torch.call(scratch -> script.infer("stem", parts, arguments(pixels(scratch, part)))));
        }
        stem =
            Torch.call(
                scratch -> script.infer("join", held, new NDList(Script.list("parts", stems))));
      }
    }

    /** φ(x, adapter) for the images at {@code rows}: [rows, width]. */
    public float[][] classTokens(LoadedAdapter adapter, int[] rows) {
      return finish("class_tokens", adapter, rows);
    }

    /**
     * For the images at {@code rows}, the class token and the mean patch token after every block,
     * each through the final norm: [rows, blocks · 2 · width].
     */
    public float[][] summaries(LoadedAdapter adapter, int[] rows) {
      return finish("summaries", adapter, rows);
    }

    private float[][] finish(String method, LoadedAdapter adapter, int[] rows) {
      float[][] result = new float[rows.length][];
      for (int from = 0; from < rows.length; from += callSize()) {
        long[] part =
            Arrays.stream(rows, from, Math.min(rows.length, from + callSize()))
                .asLongStream()
                .toArray();
        float[] values =
            Torch.call(
                scratch -> {
                  NDList arguments = arguments(scratch.create(part), stem);
                  arguments.addAll(adapter.weights());
                  return script.infer(method, scratch, arguments).toFloatArray();
                });
        System.arraycopy(Tensor.rows(values, part.length), 0, result, from, part.length);
      }
      return result;
    }

    @Override
    public void close() {
      held.close();
    }
  }

  /**
   * One training image.
   *
   * @param kept [blocks, tokens, rank]: 1 for each unit that dropout keeps, else 0
   */
  public record Example(Picture view, int label, ByteBuffer kept) {}

  /** A loss and its gradient for each trained tensor, both summed over the examples. */
  public record Gradients(double loss, List<float[]> values) {}

  /**
   * Differentiates the cross-entropy of a cosine head.
   *
   * @param trained the four tensors of an {@link Adapter}, the head [classes, width], its scale [1]
   */
  public Gradients gradients(List<Example> examples, double dropout, List<Tensor> trained) {
    ByteBuffer kept = ByteBuffer.allocate(examples.size() * examples.get(0).kept().remaining());
    examples.forEach(example -> kept.put(example.kept().duplicate()));
    Shape keptShape = new Shape(examples.size(), depth, tokens, trained.get(0).size(1));
    return Torch.call(
        scratch -> {
          NDList arguments =
              arguments(
                  pixels(scratch, examples.stream().map(Example::view).toList()),
                  scratch.create(examples.stream().mapToLong(Example::label).toArray()),
                  Torch.upload(scratch, kept.flip(), keptShape, DataType.UINT8),
                  scratch.create((float) dropout));
          arguments.addAll(
              Script.list(
                  "trained",
                  trained.stream().map(tensor -> Torch.upload(scratch, tensor)).toList()));
          NDList result = script.train("gradients", scratch, arguments);
          return new Gradients(
              result.head().getFloat(),
              result.stream().skip(1).map(NDArray::toFloatArray).toList());
        });
  }

  /** The given arguments, then the backbone's weights. */
  private NDList arguments(NDArray... leading) {
    NDList arguments = new NDList(leading);
    arguments.addAll(weights);
    return arguments;
  }

  private NDArray pixels(NDManager owner, List<Picture> views) {
    ByteBuffer bytes = ByteBuffer.allocate(views.size() * imageSize * imageSize * 3);
    for (Picture view : views) {
      if (view.width() != imageSize || view.height() != imageSize) {
        throw new IllegalArgumentException("a view must be a square of " + imageSize);
      }
      bytes.put(view.rgb());
    }
    return Torch.upload(
        owner, bytes.flip(), new Shape(views.size(), imageSize, imageSize, 3), DataType.UINT8);
  }

  @Override
  public void close() {
    memory.close();
  }
}
