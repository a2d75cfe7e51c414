package dev.accrete.learner.prototype;

import dev.accrete.learner.artifact.Safetensors;
import dev.accrete.learner.artifact.Tensor;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * One task's Σ φ(x, i) for each of its classes and each adapter i up to its own, and for whitening
 * its scatter under the first adapter. The adapters stay apart so that one can be taken out later
 * without the images.
 */
public final class ClassSums {
  /** The name of the task's own adapter, which has no task number yet when the sums are made. */
  public static final String OWN = "own";

  private static final String SCATTER = "scatter";

  /** By the adapter's name: [the task's sorted classes, width]. */
  private final Map<String, double[][]> sums = new TreeMap<>();

  /** Σ (φ − its class's mean)ᵀ (φ − its class's mean): [width, width]. */
  private double @Nullable [][] scatter;

  private final int[] spreadCounts;

  public ClassSums(int classes) {
    spreadCounts = new int[classes];
  }

  public static ClassSums from(Safetensors file) {
    Map<String, Tensor> tensors = new HashMap<>(file.tensors());
    Tensor scatter = tensors.remove(SCATTER);
    ClassSums read = new ClassSums(0);
    tensors.forEach((adapter, tensor) -> read.sums.put(adapter, tensor.doubleRows()));
    read.scatter = scatter == null ? null : scatter.doubleRows();
    return read;
  }

  /** The name of an earlier task's adapter. */
  public static String ofTask(int number) {
    return "task." + number;
  }

  /**
   * Adds one image's features under one adapter.
   *
   * @param spread whether they also enter the scatter; true for all images of one adapter, or none
   */
  public void add(String adapter, int label, float[] features, boolean spread) {
    double[] sum =
        sums.computeIfAbsent(adapter, name -> new double[spreadCounts.length][features.length])[
            label];
    if (spread) {
      spread(sum, spreadCounts[label]++, features);
    }
    Vectors.add(sum, 1, features);
  }

  /** Welford's update, for a class that had {@code count} images with this {@code sum}. */
  private void spread(double[] sum, int count, float[] features) {
    if (scatter == null) {
      scatter = new double[features.length][features.length];
    }
    double[] away = Vectors.doubles(features);
    Vectors.add(away, -1.0 / Math.max(1, count), sum);
    double root = Math.sqrt(count / (count + 1.0));
    Arrays.setAll(away, i -> root * away[i]);
    for (int row = 0; row < away.length; row++) {
      Vectors.add(scatter[row], away[row], away);
    }
  }

  /** Forgets the sums under an earlier task's adapter. Gives whether there were any. */
  public boolean dropTask(int number) {
    return sums.remove(ofTask(number)) != null;
  }

  /** A class's sum over its images, averaged over the adapters. */
  double[] meanOverAdapters(int label) {
    double[] mean = new double[sums.values().iterator().next()[label].length];
    sums.values().forEach(rows -> Vectors.add(mean, 1.0 / sums.size(), rows[label]));
    return mean;
  }

  void addScatterTo(double[][] total) {
    if (scatter == null) {
      throw new IllegalStateException("these sums were made without a scatter");
    }
    for (int row = 0; row < total.length; row++) {
      Vectors.add(total[row], 1, scatter[row]);
    }
  }

  public Safetensors toSafetensors() {
    Map<String, Tensor> tensors = new HashMap<>();
    sums.forEach((adapter, rows) -> tensors.put(adapter, Tensor.of(rows)));
    if (scatter != null) {
      tensors.put(SCATTER, Tensor.of(scatter));
    }
    return new Safetensors(tensors);
  }
}
