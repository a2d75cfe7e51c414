package dev.accrete.learner.testing;

import dev.accrete.learner.artifact.Safetensors;
import dev.accrete.learner.artifact.Tensor;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** A DINOv2 of three narrow blocks with random weights, for images of 16 pixels. */
public final class TinyBackbone {
  public static final int WIDTH = 32;
  public static final int DEPTH = 3;
  public static final int IMAGE_SIZE = 16;

  private final Map<String, Tensor> tensors = new HashMap<>();
  private final Random random;

  private TinyBackbone(long seed) {
    random = new Random(seed);
    draw("embeddings.cls_token", 0, 0.1, 1, 1, WIDTH);
    draw("embeddings.position_embeddings", 0, 0.1, 1, 10, WIDTH);
    draw("embeddings.patch_embeddings.projection.weight", 0, 0.15, WIDTH, 3, 4, 4);
    draw("embeddings.patch_embeddings.projection.bias", 0, 0.1, WIDTH);
    norm("layernorm");
    for (int i = 0; i < DEPTH; i++) {
      String block = "encoder.layer." + i + ".";
      norm(block + "norm1");
      norm(block + "norm2");
      for (String part :
          List.of("attention.query", "attention.key", "attention.value", "output.dense")) {
        linear(block + "attention." + part, WIDTH, WIDTH);
      }
      linear(block + "mlp.fc1", 2 * WIDTH, WIDTH);
      linear(block + "mlp.fc2", WIDTH, 2 * WIDTH);
      draw(block + "layer_scale1.lambda1", 0.8, 0.1, WIDTH);
      draw(block + "layer_scale2.lambda1", 0.5, 0.1, WIDTH);
    }
  }

  public static Path write(Path folder, long seed) {
    try {
      Files.createDirectories(folder);
      Files.writeString(
          folder.resolve("config.json"),
          "{\"model_type\": \"dinov2\", \"num_attention_heads\": 2, \"layer_norm_eps\": 1e-6}");
      new Safetensors(new TinyBackbone(seed).tensors).write(folder.resolve("model.safetensors"));
      return folder;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void norm(String name) {
    draw(name + ".weight", 1, 0.1, WIDTH);
    draw(name + ".bias", 0, 0.1, WIDTH);
  }

  private void linear(String name, int outputs, int inputs) {
    draw(name + ".weight", 0, 1 / Math.sqrt(inputs), outputs, inputs);
    draw(name + ".bias", 0, 0.05, outputs);
  }

  private void draw(String name, double mean, double deviation, int... shape) {
    float[] values = new float[Arrays.stream(shape).reduce(1, (a, b) -> a * b)];
    for (int i = 0; i < values.length; i++) {
      values[i] = (float) (mean + deviation * random.nextGaussian());
    }
    tensors.put(name, Tensor.of(values, shape));
  }
}
