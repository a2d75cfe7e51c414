package dev.accrete.learner.prototype;

import dev.accrete.learner.artifact.Safetensors;
import dev.accrete.learner.artifact.Tensor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/** The direction of each class's mean features, in the order in which the classes were learned. */
public final class Prototypes {
  private static final String DIRECTIONS = "prototypes";
  private static final String CENTRE = "whitening.centre";
  private static final String FACTOR = "whitening.factor";

  private final double[][] directions;
  private final @Nullable Whitening whitening;

  /** Takes in the tasks one at a time, so that their sums need not be in memory together. */
  public static final class Builder {
    private final double shrinkage;
    private final Map<String, double[]> totals = new LinkedHashMap<>();
    private final Map<String, Integer> counts = new HashMap<>();
    private double @Nullable [][] scatter;

    /** {@code shrinkage} is that of the whitening, or 0 for none. */
    public Builder(double shrinkage) {
      this.shrinkage = shrinkage;
    }

    /** A class of several tasks gets the count-weighted mean of its prototypes. */
    public Builder add(SortedMap<String, Integer> classes, ClassSums sums) {
      int row = 0;
      for (Map.Entry<String, Integer> label : classes.entrySet()) {
        double[] sum = sums.meanOverAdapters(row++);
        Vectors.add(
            totals.computeIfAbsent(label.getKey(), absent -> new double[sum.length]), 1, sum);
        counts.merge(label.getKey(), label.getValue(), Integer::sum);
      }
      if (shrinkage > 0) {
        int width = totals.values().iterator().next().length;
        scatter = scatter == null ? new double[width][width] : scatter;
        sums.addScatterTo(scatter);
      }
      return this;
    }

    public Prototypes build() {
      List<double[]> means = new ArrayList<>();
      totals.forEach(
          (label, total) ->
              means.add(
                  Arrays.stream(total).map(sum -> sum / counts.getOrDefault(label, 1)).toArray()));
      if (scatter == null) {
        return new Prototypes(means.stream().map(Vectors::unit).toArray(double[][]::new), null);
      }
      double[] centre = new double[scatter.length];
      means.forEach(mean -> Vectors.add(centre, 1.0 / means.size(), mean));
      Whitening whitening = Whitening.of(centre, scatter, shrinkage);
      return new Prototypes(
          means.stream().map(whitening::apply).map(Vectors::unit).toArray(double[][]::new),
          whitening);
    }
  }

  private Prototypes(double[][] directions, @Nullable Whitening whitening) {
    this.directions = directions;
    this.whitening = whitening;
  }

  public static Prototypes from(Safetensors file) {
    return new Prototypes(
        file.tensor(DIRECTIONS).doubleRows(),
        file.tensors().containsKey(FACTOR)
            ? new Whitening(file.tensor(CENTRE).doubleRows()[0], file.tensor(FACTOR).doubleRows())
            : null);
  }

  public int width() {
    return directions[0].length;
  }

  /**
   * The cosine between {@code features} and each prototype, both whitened if the recipe says so.
   */
  public double[] cosines(double[] features) {
    double[] unit = Vectors.unit(whitening == null ? features : whitening.apply(features));
    return Arrays.stream(directions)
        .mapToDouble(direction -> Vectors.dot(direction, unit))
        .toArray();
  }

  public Safetensors toSafetensors() {
    Map<String, Tensor> tensors = new HashMap<>(Map.of(DIRECTIONS, Tensor.of(directions)));
    if (whitening != null) {
      tensors.put(CENTRE, Tensor.of(new double[][] {whitening.centre}));
      tensors.put(FACTOR, Tensor.of(whitening.factor));
    }
    return new Safetensors(tensors);
  }
}
