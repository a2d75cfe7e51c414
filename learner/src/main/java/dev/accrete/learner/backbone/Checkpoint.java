package dev.accrete.learner.backbone;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.accrete.learner.BadInputException;
import dev.accrete.learner.artifact.Json;
import dev.accrete.learner.artifact.Safetensors;
import dev.accrete.learner.artifact.Tensor;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A backbone's files, checked and converted to the one form that the transformer runs: query, key
 * and value fused, and LayerScale folded into the layer before it. Loads no native library.
 */
public final class Checkpoint {
  private static final int MAX_JSON_BYTES = 16 << 20;

  private final Safetensors file;
  private final Layout layout;
  private final Architecture architecture;
  private final int width;
  private final int patch;
  private final int depth;
  private final List<Supplier<Tensor>> weights = new ArrayList<>();

  /**
   * Opens the files of {@link BackboneFiles#NAMES}.
   *
   * @throws BadInputException naming {@code source}, if they are no supported backbone
   */
  public static Checkpoint open(String source, Map<String, Path> files) {
    try {
      return new Checkpoint(files);
    } catch (IllegalArgumentException e) {
      throw unusable(source, e);
    }
  }

  /**
   * Refuses what {@link #open} would for its JSON files alone, so that no weights are fetched in
   * vain.
   */
  static void checkConfiguration(String source, Map<String, Path> files) {
    try {
      JsonNode config = json(required(files, BackboneFiles.CONFIG));
      if (config.has("architecture")) {
        Architecture.ofTimm(config, 0);
      } else {
        Architecture.ofTransformers(config, json(files.get(BackboneFiles.PREPROCESSOR)));
      }
    } catch (IllegalArgumentException e) {
      throw unusable(source, e);
    }
  }

  private static BadInputException unusable(String source, IllegalArgumentException cause) {
    return new BadInputException(
        "backbone " + source + " cannot be used: " + cause.getMessage(), cause);
  }

  private Checkpoint(Map<String, Path> files) {
    JsonNode config = json(required(files, BackboneFiles.CONFIG));
    file = Safetensors.read(required(files, BackboneFiles.WEIGHTS));
    layout = Layout.of(file.tensors().keySet());
    Tensor patches = shaped(layout.patches() + ".weight", -1, 3, -1, -1);
    width = patches.size(0);
    patch = patches.size(2);
    architecture =
        layout.equals(Layout.TIMM)
            ? Architecture.ofTimm(config, width)
            : Architecture.ofTransformers(config, json(files.get(BackboneFiles.PREPROCESSOR)));
    if (architecture.heads() < 1 || width % architecture.heads() != 0) {
      throw new IllegalArgumentException(
          architecture.heads() + " heads do not divide its width of " + width);
    }
    addEnds();
    int blocks = 0;
    do {
      addBlock(layout.block() + blocks++ + ".");
    } while (file.tensors()
        .containsKey(layout.block() + blocks + "." + layout.norm1() + ".weight"));
    depth = blocks;
  }

  public int width() {
    return width;
  }

  public int depth() {
    return depth;
  }

  /** Refuses a size that whole patches do not fill. */
  public void checkImageSize(int size) {
    if (size % patch != 0) {
      throw new BadInputException(
          "image-size must be a multiple of this backbone's patch size, %d: use %d, not %d"
              .formatted(patch, Math.max(1, Math.round((float) size / patch)) * patch, size));
    }
  }

  int patch() {
    return patch;
  }

  Architecture architecture() {
    return architecture;
  }

  /** The weights in the order that {@code transformer.torchscript} lists, read one at a time. */
  List<Supplier<Tensor>> weights() {
    return weights;
  }

  private void addEnds() {
    int cells = shaped(layout.positions(), 1, -1, width).size(1) - 1;
    if (cells < 1 || Math.sqrt(cells) % 1 != 0) {
      throw new IllegalArgumentException("its positions are not a class token and a square grid");
    }
    add(channels(architecture.mean()));
    add(channels(architecture.deviation()));
    add(
        shaped(layout.patches() + ".weight", width, 3, patch, patch)
            .reshaped(width, 3 * patch * patch));
    add(shaped(layout.patches() + ".bias", width));
    add(shaped(layout.classToken(), 1, 1, width));
    add(shaped(layout.positions(), 1, cells + 1, width));
    addNorm(layout.finalNorm());
  }

  private void addBlock(String block) {
    addNorm(block + layout.norm1());
    int rows = 3 * width / layout.qkv().size();
    List<Tensor> matrices =
        layout.qkv().stream().map(part -> shaped(block + part + ".weight", rows, width)).toList();
    List<Tensor> biases = layout.qkv().stream().map(part -> bias(block + part, rows)).toList();
    weights.add(() -> joined(matrices).reshaped(3 * width, width));
    weights.add(() -> joined(biases));
    addScaled(block + layout.projection(), width, block + layout.scale1());
    addNorm(block + layout.norm2());
    Tensor expand = shaped(block + layout.expand() + ".weight", -1, width);
    add(expand);
    add(bias(block + layout.expand(), expand.size(0)));
    addScaled(block + layout.contract(), expand.size(0), block + layout.scale2());
  }

  private void addNorm(String name) {
    add(shaped(name + ".weight", width));
    add(shaped(name + ".bias", width));
  }

  private void addScaled(String layer, int inputs, String scaleName) {
    Tensor scale = file.tensors().containsKey(scaleName) ? shaped(scaleName, width) : null;
    for (Tensor tensor : List.of(shaped(layer + ".weight", width, inputs), bias(layer, width))) {
      weights.add(() -> scale == null ? tensor : rowsScaled(tensor, scale.floats()));
    }
  }

  private void add(Tensor tensor) {
    weights.add(() -> tensor);
  }

  private Tensor bias(String layer, int size) {
    return file.tensors().containsKey(layer + ".bias")
        ? shaped(layer + ".bias", size)
        : Tensor.of(new float[size], size);
  }

  /** The named tensor, if it has this shape; -1 stands for any size. */
  private Tensor shaped(String name, int... shape) {
    Tensor tensor = file.tensor(name);
    boolean fits = tensor.shape().size() == shape.length;
    for (int axis = 0; fits && axis < shape.length; axis++) {
      fits = shape[axis] < 0 ? tensor.size(axis) > 0 : tensor.size(axis) == shape[axis];
    }
    if (!fits || !tensor.type().matches("B?F(16|32|64)")) {
      throw new IllegalArgumentException(
          "tensor '%s' is %s %s, where floats of %s belong"
              .formatted(name, tensor.type(), tensor.shape(), Arrays.toString(shape)));
    }
    return tensor;
  }

  private static Tensor rowsScaled(Tensor tensor, float[] scale) {
    float[] values = tensor.floats();
    int columns = values.length / scale.length;
    for (int row = 0, i = 0; row < scale.length; row++) {
      for (int column = 0; column < columns; column++) {
        values[i++] *= scale[row];
      }
    }
    return Tensor.of(values, tensor.shape().stream().mapToInt(size -> size).toArray());
  }

  private static Tensor joined(List<Tensor> parts) {
    int size = parts.stream().mapToInt(Tensor::elements).sum();
    ByteBuffer bytes = ByteBuffer.allocate(size * Float.BYTES).order(ByteOrder.LITTLE_ENDIAN);
    FloatBuffer values = bytes.asFloatBuffer();
    parts.forEach(part -> values.put(part.floats()));
    return new Tensor("F32", List.of(size), bytes);
  }

  private static Tensor channels(List<Double> values) {
    return Tensor.of(values.stream().mapToDouble(value -> value).toArray(), 3);
  }

  private static Path required(Map<String, Path> files, String name) {
    Path path = files.get(name);
    if (path == null) {
      throw new IllegalArgumentException("it has no " + name);
    }
    return path;
  }

  private static JsonNode json(@Nullable Path path) {
    try {
      if (path != null && Files.size(path) > MAX_JSON_BYTES) {
        throw new IllegalArgumentException(
            "its configuration is over " + (MAX_JSON_BYTES >> 20) + " MiB");
      }
      return path == null
          ? MissingNode.getInstance()
          : Json.read(Files.readAllBytes(path), JsonNode.class);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
