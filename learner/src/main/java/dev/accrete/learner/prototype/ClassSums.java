package dev.accrete.learner.prototype;

import dev.accrete.learner.artifact.Safetensors;
import dev.accrete.learner.artifact.Tensor;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;

/**
 * One task's Σ φ(x, i) for each of its classes and each adapter i up to its own. The adapters stay
 * apart so that one can be taken out later without the images.
 */
public final class ClassSums {
  /** The name of the task's own adapter, which has no task number yet when the sums are made. */
  public static final String OWN = "own";

  /** By the adapter's name: [the task's sorted classes, width]. */
  private final Map<String, double[][]> sums = new TreeMap<>();

  private final int classes;

  public ClassSums(int classes) {
    this.classes = classes;
  }

  public static ClassSums from(Safetensors file) {
    ClassSums read = new ClassSums(file.tensors().values().iterator().next().size(0));
    file.tensors().forEach((adapter, tensor) -> read.sums.put(adapter, tensor.doubleRows()));
    return read;
  }

  /** The name of an earlier task's adapter. */
  public static String ofTask(int number) {
    return "task." + number;
  }

  public void add(String adapter, int label, float[] features) {
    Vectors.add(
        sums.computeIfAbsent(adapter, name -> new double[classes][features.length])[label],
        1,
        features);
  }

  /** A class's sum over its images, averaged over the adapters. */
  double[] meanOverAdapters(int label) {
    double[] mean = new double[sums.values().iterator().next()[label].length];
    sums.values().forEach(rows -> Vectors.add(mean, 1.0 / sums.size(), rows[label]));
    return mean;
  }

  public Safetensors toSafetensors() {
    Map<String, Tensor> tensors = new LinkedHashMap<>();
    sums.forEach((adapter, rows) -> tensors.put(adapter, Tensor.of(rows)));
    return new Safetensors(tensors);
  }
}
