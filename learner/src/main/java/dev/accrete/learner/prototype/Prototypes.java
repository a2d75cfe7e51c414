package dev.accrete.learner.prototype;

import static java.util.Objects.requireNonNull;

import dev.accrete.learner.artifact.Safetensors;
import dev.accrete.learner.artifact.Tensor;
import dev.accrete.learner.recipe.Hyperparameters;
import dev.accrete.learner.recipe.Option;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The direction of each class's mean features, in the order in which the classes were learned. */
public final class Prototypes {

  private static final String DIRECTIONS = "prototypes";
  private static final String CENTRE = "whitening.centre";
  private static final String FACTOR = "whitening.factor";
  private static final String PLAIN = "plain";
  private static final String PLAIN_CLASSES = "plain.classes";

  /** Starts the names of {@link #underFirstAdapter}'s tensors. The factor is shared. */
  private static final String FIRST = "first.";

  final double[][] directions;
  final @Nullable Whitening whitening;

  /**
   * The first adapter's directions before whitening, each with its class. A merged class keeps one
   * for each of its parts, so that a merge makes no image less familiar.
   */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  record Plain(double[][] directions, double[] classes) {}

  /** Null in the prototypes of all adapters. */
  final @Nullable Plain plain;

  private final @Nullable Prototypes first;

  /** Takes in the tasks one at a time, so that their sums need not be in memory together. */
  public static final class Builder {
    private final double shrinkage;
    private final Map<String, double[]> totals = new LinkedHashMap<>();
    private final Map<String, double[]> firstTotals = new LinkedHashMap<>();

    /** By a class's present name and the one that it was taught under. */
    private final Map<List<String>, double[]> plainTotals = new LinkedHashMap<>();

    private final Map<String, Integer> counts = new HashMap<>();
    private double @Nullable [][] scatter;

    /** Of plain means, with no whitening. */
    public Builder() {
      this(0);
    }

    public Builder(Hyperparameters recipe) {
      this(recipe.get(Option.WHITENING));
    }

    private Builder(double shrinkage) {
      this.shrinkage = shrinkage;
    }

    public Builder copy() {
      Builder copy = new Builder(shrinkage);
      totals.forEach((label, sum) -> copy.totals.put(label, sum.clone()));
      firstTotals.forEach((label, sum) -> copy.firstTotals.put(label, sum.clone()));
      plainTotals.forEach((names, sum) -> copy.plainTotals.put(names, sum.clone()));
      copy.counts.putAll(counts);
      copy.scatter =
          scatter == null
              ? null
              : Arrays.stream(scatter).map(double[]::clone).toArray(double[][]::new);
      return copy;
    }

    /** A class of several tasks gets the count-weighted mean of its prototypes. */
    public Builder add(SortedMap<String, Integer> classes, ClassSums sums) {
      return add(classes, sums, Optional::of);
    }

    /** With each of the task's classes under its present name, or left out if it has none. */
    public Builder add(
        SortedMap<String, Integer> classes,
        ClassSums sums,
        Function<String, Optional<String>> names) {
      int row = 0;
      for (Map.Entry<String, Integer> label : classes.entrySet()) {
        String name = names.apply(label.getKey()).orElse(null);
        if (name != null) {
          addTo(totals, name, sums.meanOverAdapters(row));
          addTo(firstTotals, name, sums.underFirstAdapter(row));
          addTo(plainTotals, List.of(name, label.getKey()), sums.underFirstAdapter(row));
          counts.merge(name, label.getValue(), Integer::sum);
        }
        row++;
      }
      if (shrinkage > 0) {
        int width = sums.underFirstAdapter(0).length;
        scatter = scatter == null ? new double[width][width] : scatter;
        sums.addScatterTo(scatter);
      }
      return this;
    }

    /**
     * Adds estimated means as if they were those of images. Familiarity rests on real ones alone.
     */
    public void add(Map<String, Conditions.Point> means, int images) {
      means.forEach(
          (name, mean) -> {
            Conditions.Point sum = mean.times(images);
            addTo(totals, name, sum.adapters());
            addTo(firstTotals, name, sum.first());
            counts.merge(name, images, Integer::sum);
          });
    }

    int images(String name) {
      return requireNonNull(counts.get(name));
    }

    double[] meanUnderFirstAdapter(String name) {
      int images = images(name);
      return Arrays.stream(requireNonNull(firstTotals.get(name)))
          .map(sum -> sum / images)
          .toArray();
    }

    private static <K> void addTo(Map<K, double[]> totals, K label, double[] sum) {
      Vectors.add(totals.computeIfAbsent(label, absent -> new double[sum.length]), 1, sum);
    }

    public Prototypes build() {
      Prototypes first = buildUnderFirstAdapter();
      return build(totals, first.whitening == null ? null : first.whitening.factor, null, first);
    }

    public Prototypes buildUnderFirstAdapter() {
      Map<String, Integer> places = new HashMap<>();
      firstTotals.keySet().forEach(name -> places.put(name, places.size()));
      Plain plain =
          new Plain(
              plainTotals.values().stream().map(Vectors::unit).toArray(double[][]::new),
              plainTotals.keySet().stream()
                  .mapToDouble(names -> requireNonNull(places.get(names.get(0))))
                  .toArray());
      return build(
          firstTotals, scatter == null ? null : Whitening.factor(scatter, shrinkage), plain, null);
    }

    private Prototypes build(
        Map<String, double[]> sums,
        double @Nullable [][] factor,
        @Nullable Plain plain,
        @Nullable Prototypes first) {
      List<double[]> means = new ArrayList<>();
      sums.forEach(
          (label, total) ->
              means.add(
                  Arrays.stream(total).map(sum -> sum / counts.getOrDefault(label, 1)).toArray()));
      if (factor == null) {
        return new Prototypes(
            means.stream().map(Vectors::unit).toArray(double[][]::new), null, plain, first);
      }
      double[] centre = new double[factor.length];
      means.forEach(mean -> Vectors.add(centre, 1.0 / means.size(), mean));
      Whitening whitening = new Whitening(centre, factor);
      return new Prototypes(
          means.stream().map(whitening::apply).map(Vectors::unit).toArray(double[][]::new),
          whitening,
          plain,
          first);
    }
  }

  private Prototypes(
      double[][] directions,
      @Nullable Whitening whitening,
      @Nullable Plain plain,
      @Nullable Prototypes first) {
    this.directions = directions;
    this.whitening = whitening;
    this.plain = plain;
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
        file.tensors().containsKey(prefix + PLAIN)
            ? new Plain(
                file.tensor(prefix + PLAIN).doubleRows(),
                file.tensor(prefix + PLAIN_CLASSES).doubleRows()[0])
            : null,
        first);
  }

  /** Those of the first adapter's features alone, which a file of format 1 lacks. */
  public Optional<Prototypes> underFirstAdapter() {
    return Optional.ofNullable(first);
  }

  public int width() {
    return directions[0].length;
  }

  /**
   * The cosine between {@code features} and each prototype, both whitened if the recipe says so.
   */
  public double[] cosines(double[] features) {
    return cosines(directions, whitening == null ? features : whitening.apply(features));
  }

  /** The gradient of one class's cosine for the features. */
  public double[] slope(double[] features, int label) {
    return whitening == null
        ? Vectors.throughUnit(features, directions[label])
        : whitening.backwards(Vectors.throughUnit(whitening.apply(features), directions[label]));
  }

  /** The features' direction, whitened if the recipe says so, less a share of the classes' mean. */
  public double[] direction(double[] features, double centring) {
    if (whitening == null) {
      double[] moved = Vectors.unit(features);
      Arrays.stream(directions)
          .forEach(own -> Vectors.add(moved, -centring / directions.length, own));
      return Vectors.unit(moved);
    }
    double[] moved = features.clone();
    Vectors.add(moved, 1 - centring, whitening.centre);
    return Vectors.unit(whitening.apply(moved));
  }

  /** The cosines without whitening. Only the first adapter's prototypes give them. */
  public double[] plainCosines(double[] features) {
    double[] parts = cosines(requireNonNull(plain).directions(), features);
    double[] best = new double[directions.length];
    Arrays.fill(best, -1);
    for (int part = 0; part < parts.length; part++) {
      int label = (int) plain.classes()[part];
      best[label] = Math.max(best[label], parts[part]);
    }
    return best;
  }

  /** β s + (1 − β) cos(features, prototypes) */
  public double[] fused(double[] features, float[] s, double beta) {
    double[] scores = cosines(features);
    Arrays.setAll(scores, label -> beta * s[label] + (1 - beta) * scores[label]);
    return scores;
  }

  private static double[] cosines(double[][] directions, double[] features) {
    double[] unit = Vectors.unit(features);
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
    if (plain != null) {
      tensors.put(prefix + PLAIN, Tensor.of(plain.directions()));
      tensors.put(prefix + PLAIN_CLASSES, Tensor.of(new double[][] {plain.classes()}));
    }
  }
}
