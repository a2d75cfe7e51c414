package dev.accrete.learner.prototype;

import static java.util.Objects.requireNonNull;

import java.util.Map;
import java.util.TreeMap;
import org.apache.commons.math3.linear.LUDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;

/**
 * Undoes what a labelling model's mistakes do to the classes' means. In that model's own features,
 * the <em>old</em> ones, its stored sums tell where each mean should be. A ridge regression on the
 * images that it labelled carries the difference into the <em>new</em> features, which may be
 * another backbone's.
 *
 * <p>The constants were chosen on held-out CIFAR-100 images.
 */
public final class Alignment {
  /** The mean of a class's model-labelled images weighs as much as this many taught images. */
  private static final double FOUND_WEIGHT = 5;

  /** A stored mean weighs no more than this many, so that people's new labels can outrank it. */
  private static final int MOST_TAUGHT = 30;

  /** As a share of an image's mean squared distance from the centre. */
  private static final double RIDGE = 0.1;

  /** For images that differ only by rounding. */
  private static final double LEAST_RIDGE = 1e-9;

  private final Map<String, double[]> oldSums = new TreeMap<>();
  private final Map<String, Integer> counts = new TreeMap<>();
  private double[] newSum = {};

  /** Σ oldᵀ old. */
  private double[][] squares = {};

  /** Σ oldᵀ new. */
  private double[][] products = {};

  /** Takes in one model-labelled image. */
  public void add(String label, float[] old, float[] features) {
    if (counts.isEmpty()) {
      newSum = new double[features.length];
      squares = new double[old.length][old.length];
      products = new double[old.length][features.length];
    }
    double[] before = Vectors.doubles(old);
    double[] after = Vectors.doubles(features);
    Vectors.add(oldSums.computeIfAbsent(label, absent -> new double[old.length]), 1, before);
    counts.merge(label, 1, Integer::sum);
    Vectors.add(newSum, 1, after);
    for (int row = 0; row < before.length; row++) {
      Vectors.add(squares[row], before[row], before);
      Vectors.add(products[row], before[row], after);
    }
  }

  /**
   * By class, what to add to the new features of its model-labelled images. There must be some.
   *
   * @param taught has the labelling model's tasks
   * @param all how many images each class has now, with those that people labelled
   */
  public Map<String, float[]> shifts(Prototypes.Builder taught, Map<String, Integer> all) {
    Map<String, double[]> gaps = new TreeMap<>();
    Map<String, Double> weights = new TreeMap<>();
    oldSums.forEach(
        (label, sum) -> {
          int images = requireNonNull(counts.get(label));
          double[] gap = taught.meanUnderFirstAdapter(label);
          Vectors.add(gap, -1.0 / images, sum);
          gaps.put(label, gap);
          double trust = Math.min(MOST_TAUGHT, taught.images(label));
          int byPeople = requireNonNull(all.get(label)) - images;
          weights.put(label, trust / (trust + FOUND_WEIGHT + byPeople));
        });
    // A gap that all classes share is no mistake of the labels but a change in the images, such as
    // a new camera, and so it stays.
    double[] shared = new double[squares.length];
    gaps.values().forEach(gap -> Vectors.add(shared, 1.0 / gaps.size(), gap));

    double[][] regression = regression();
    Map<String, float[]> shifts = new TreeMap<>();
    gaps.forEach(
        (label, gap) -> {
          double weight = requireNonNull(weights.get(label));
          double[] shift = new double[newSum.length];
          for (int row = 0; row < gap.length; row++) {
            Vectors.add(shift, weight * (gap[row] - shared[row]), regression[row]);
          }
          shifts.put(label, Vectors.floats(shift));
        });
    return shifts;
  }

  /** From centred old features to centred new ones. */
  private double[][] regression() {
    int images = counts.values().stream().mapToInt(Integer::intValue).sum();
    double[] centre = new double[squares.length];
    oldSums.values().forEach(sum -> Vectors.add(centre, 1.0 / images, sum));
    RealMatrix column = MatrixUtils.createColumnRealMatrix(centre);
    RealMatrix scatter =
        MatrixUtils.createRealMatrix(squares)
            .subtract(column.multiply(column.transpose()).scalarMultiply(images));
    RealMatrix cross =
        MatrixUtils.createRealMatrix(products)
            .subtract(column.multiply(MatrixUtils.createRowRealMatrix(newSum)));
    double ridge = Math.max(LEAST_RIDGE, RIDGE * scatter.getTrace() / images);
    return new LUDecomposition(
            scatter.add(MatrixUtils.createRealIdentityMatrix(centre.length).scalarMultiply(ridge)))
        .getSolver()
        .solve(cross)
        .getData();
  }
}
