package dev.accrete.learner.prototype;

import dev.accrete.learner.Recipe;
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

  /** Starts the names of {@link #underFirstAdapter}'s tensors. The factor is shared. */
  private static final String FIRST = "first.";

  private final double[][] directions;
  private final @Nullable Whitening whitening;
  private final @Nullable Prototypes first;

  /** Takes in the tasks one at a time, so that their sums need not be in memory together. */
  public static final class Builder {
    private final double shrinkage;
    private final boolean withFirst;
    private final Map<String, double[]> totals = new LinkedHashMap<>();
    private final Map<String, double[]> firstTotals = new LinkedHashMap<>();
    private final Map<String, Integer> counts = new HashMap<>();
    private double @Nullable [][] scatter;

    /** Of plain means, with no whitening. */
    public Builder() {
      shrinkage = 0;
      withFirst = false;
    }

    public Builder(Recipe recipe) {
      shrinkage = recipe.number("whitening");
      withFirst = recipe.text("exit-on").equals("fused");
    }

    /** A class of several tasks gets the count-weighted mean of its prototypes. */
    public Builder add(SortedMap<String, Integer> classes, ClassSums sums) {
      int row = 0;
      for (Map.Entry<String, Integer> label : classes.entrySet()) {
        addTo(totals, label.getKey(), sums.meanOverAdapters(row));
        addTo(firstTotals, label.getKey(), sums.underFirstAdapter(row++));
        counts.merge(label.getKey(), label.getValue(), Integer::sum);
      }
      if (shrinkage > 0) {
        int width = totals.values().iterator().next().length;
        scatter = scatter == null ? new double[width][width] : scatter;
        sums.addScatterTo(scatter);
      }
      return this;
    }

    private static void addTo(Map<String, double[]> totals, String label, double[] sum) {
      Vectors.add(totals.computeIfAbsent(label, absent -> new double[sum.length]), 1, sum);
    }

    public Prototypes build() {
      double[][] factor = scatter == null ? null : Whitening.factor(scatter, shrinkage);
      return build(totals, factor, withFirst ? build(firstTotals, factor, null) : null);
    }

    private Prototypes build(
        Map<String, double[]> sums, double @Nullable [][] factor, @Nullable Prototypes first) {
      List<double[]> means = new ArrayList<>();
      sums.forEach(
          (label, total) ->
              means.add(
                  Arrays.stream(total).map(sum -> sum / counts.getOrDefault(label, 1)).toArray()));
      if (factor == null) {
        return new Prototypes(
            means.stream().map(Vectors::unit).toArray(double[][]::new), null, first);
      }
      double[] centre = new double[factor.length];
      means.forEach(mean -> Vectors.add(centre, 1.0 / means.size(), mean));
      Whitening whitening = new Whitening(centre, factor);
      return new Prototypes(
          means.stream().map(whitening::apply).map(Vectors::unit).toArray(double[][]::new),
          whitening,
          first);
    }
  }

  private Prototypes(
      double[][] directions, @Nullable Whitening whitening, @Nullable Prototypes first) {
    this.directions = directions;
    this.whitening = whitening;
    this.first = first;
  }

  public static Prototypes from(Safetensors file) {
    double[][] factor =
        file.tensors().containsKey(FACTOR) ? file.tensor(FACTOR).doubleRows() : null;
    boolean withFirst = file.tensors().containsKey(FIRST + DIRECTIONS);
    return from(file, "", factor, withFirst ? from(file, FIRST, factor, null) : null);
  }

  private static Prototypes from(
      Safetensors file, String prefix, double @Nullable [][] factor, @Nullable Prototypes first) {
    return new Prototypes(
        file.tensor(prefix + DIRECTIONS).doubleRows(),
        factor == null ? null : new Whitening(file.tensor(prefix + CENTRE).doubleRows()[0], factor),
        first);
  }

  /** Those of the first adapter's features alone, for a recipe that exits on the fused scores. */
  public Prototypes underFirstAdapter() {
    if (first == null) {
      throw new IllegalStateException("these prototypes were made without the first adapter's");
    }
    return first;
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
    Map<String, Tensor> tensors = new HashMap<>();
    putInto(tensors, "");
    if (first != null) {
      first.putInto(tensors, FIRST);
    }
    if (whitening != null) {
      tensors.put(FACTOR, Tensor.of(whitening.factor));
    }
    return new Safetensors(tensors);
  }

  private void putInto(Map<String, Tensor> tensors, String prefix) {
    tensors.put(prefix + DIRECTIONS, Tensor.of(directions));
    if (whitening != null) {
      tensors.put(prefix + CENTRE, Tensor.of(new double[][] {whitening.centre}));
    }
  }
}
