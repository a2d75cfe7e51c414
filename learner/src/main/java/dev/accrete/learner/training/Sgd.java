package dev.accrete.learner.training;

import dev.accrete.learner.artifact.Safetensors;
import dev.accrete.learner.artifact.Tensor;
import dev.accrete.learner.backbone.Adapter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The trained weights and their momentum, under PyTorch's rule: m = 0.9 m + g + decay · w, then w
 * −= rate · m. DJL's optimiser applies the rate before the momentum, which differs under a
 * schedule.
 */
final class Sgd {
  static final List<String> NAMES =
      Stream.concat(Adapter.NAMES.stream(), Stream.of("head.weight", "head.scale")).toList();

  private static final String MOMENTUM = "momentum.";

  private final List<int[]> shapes = new ArrayList<>();
  private final List<float[]> weights = new ArrayList<>();
  private final List<float[]> momenta = new ArrayList<>();

  /** From the tensors of {@link #NAMES}, at rest unless the file holds their momentum too. */
  Sgd(Safetensors state) {
    for (String name : NAMES) {
      Tensor weight = state.tensor(name);
      Tensor momentum = state.tensors().get(MOMENTUM + name);
      shapes.add(weight.shape().stream().mapToInt(size -> size).toArray());
      weights.add(weight.floats());
      momenta.add(momentum == null ? new float[weight.elements()] : momentum.floats());
    }
  }

  /** Steps along the mean of {@code sums}, gradients that were summed over {@code examples}. */
  void step(List<float[]> sums, int examples, float rate, float decay) {
    for (int tensor = 0; tensor < weights.size(); tensor++) {
      float[] weight = weights.get(tensor);
      float[] momentum = momenta.get(tensor);
      float[] sum = sums.get(tensor);
      for (int i = 0; i < weight.length; i++) {
        momentum[i] = 0.9f * momentum[i] + sum[i] / examples + decay * weight[i];
        weight[i] -= rate * momentum[i];
      }
    }
  }

  /** Whether every weight can still be squared, as a norm of the features will do. */
  boolean isFinite() {
    return weights.stream()
        .allMatch(
            weight ->
                IntStream.range(0, weight.length)
                    .allMatch(i -> Float.isFinite(weight[i] * weight[i])));
  }

  List<Tensor> weights() {
    return IntStream.range(0, weights.size())
        .mapToObj(i -> Tensor.of(weights.get(i), shapes.get(i)))
        .toList();
  }

  Map<String, Tensor> state() {
    Map<String, Tensor> state = new HashMap<>();
    for (int i = 0; i < NAMES.size(); i++) {
      state.put(NAMES.get(i), Tensor.of(weights.get(i), shapes.get(i)));
      state.put(MOMENTUM + NAMES.get(i), Tensor.of(momenta.get(i), shapes.get(i)));
    }
    return state;
  }
}
