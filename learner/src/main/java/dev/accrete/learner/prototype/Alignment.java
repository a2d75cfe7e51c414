package dev.accrete.learner.prototype;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import org.apache.commons.math3.linear.EigenDecomposition;
import org.apache.commons.math3.linear.LUDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;

/**
 * Undoes what a labelling model's mistakes do to the classes. In that model's own features, the
 * <em>old</em> ones, its stored sums tell each class's true mean and the true spread. The images
 * that it labelled are moved to have that mean and spread. A ridge regression on the same images
 * carries each move into the <em>new</em> features, which may be another backbone's.
 *
 * <p>The constants were chosen on held-out CIFAR-100 images.
 */
public final class Alignment {
  /** A class's model-labelled mean weighs as much as this many images that people labelled. */
  private static final double MEAN_WEIGHT = 5;

  /** This share of the mean variance is added to each spread, so that it has an inverse. */
  private static final double SHRINKAGE = 0.1;

  /** As a share of an image's mean squared distance from the centre. */
  private static final double RIDGE = 0.1;

  /** A variance below this is rounding's. */
  private static final double LEAST_VARIANCE = 1e-9;

  private final Prototypes.Builder taught;
  private final int degreesOfFreedom;
  private final Map<String, double[]> oldSums = new TreeMap<>();
  private final Map<String, Integer> counts = new TreeMap<>();
  private double[] newSum = {};

  /** Σ oldᵀ old and Σ oldᵀ new. */
  private double[][] squares = {};

  private double[][] products = {};

  /** Gives an image's new features after its move. */
  public interface Move {
    double[] apply(String label, float[] old, float[] features);
  }

  /**
   * An alignment with no image yet.
   *
   * @param taught has the labelling model's tasks
   * @param degreesOfFreedom of their scatter: each task's images less its classes
   */
  public Alignment(Prototypes.Builder taught, int degreesOfFreedom) {
    this.taught = taught;
    this.degreesOfFreedom = degreesOfFreedom;
  }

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
    addProduct(squares, 1, before, before);
    addProduct(products, 1, before, after);
  }

  /** For the images that were added, of which there must be one. */
  public Move fit() {
    int images = counts.values().stream().mapToInt(Integer::intValue).sum();
    double[] oldSum = new double[squares.length];
    double[][] within = copy(squares);
    Map<String, double[]> means = new TreeMap<>();
    oldSums.forEach(
        (label, sum) -> {
          double[] mean = times(1.0 / requireNonNull(counts.get(label)), sum);
          means.put(label, mean);
          Vectors.add(oldSum, 1, sum);
          addProduct(within, -1, mean, sum);
        });
    Map<String, double[]> shifts = shifts(means);
    double[][] stretch = stretch(matrix(within).scalarMultiply(1.0 / images));
    double[][] regression = regression(oldSum, images);
    return (label, old, features) -> {
      double[] away = Vectors.doubles(old);
      Vectors.add(away, -1, requireNonNull(means.get(label)));
      double[] move = requireNonNull(shifts.get(label)).clone();
      addRows(move, away, stretch);
      double[] moved = Vectors.doubles(features);
      addRows(moved, move, regression);
      return moved;
    };
  }

  /**
   * The way from each class's mean to its true one. What all classes share is no mistake of the
   * labels but a change in the images, such as a new camera, and so it stays.
   */
  private Map<String, double[]> shifts(Map<String, double[]> means) {
    Map<String, double[]> shifts = new TreeMap<>();
    double[] shared = new double[squares.length];
    means.forEach(
        (label, mean) -> {
          int images = taught.images(label);
          double[] shift = times(1 / (images + MEAN_WEIGHT), taught.sumUnderFirstAdapter(label));
          Vectors.add(shift, -images / (images + MEAN_WEIGHT), mean);
          Vectors.add(shared, 1.0 / means.size(), shift);
          shifts.put(label, shift);
        });
    shifts.values().forEach(shift -> Vectors.add(shift, -1, shared));
    return shifts;
  }

  /** T − I, for the T that gives deviations with this covariance the true one. */
  private double[][] stretch(RealMatrix found) {
    int width = squares.length;
    double[][] scatter = taught.scatter();
    if (scatter == null) {
      return new double[width][width];
    }
    // Few images leave most directions without any scatter, so the found one fills in for them.
    RealMatrix target =
        matrix(scatter)
            .add(found.scalarMultiply(width))
            .scalarMultiply(1.0 / (degreesOfFreedom + width));
    double floor = Math.max(LEAST_VARIANCE, SHRINKAGE * target.getTrace() / width);
    return power(found, floor, -0.5)
        .multiply(power(target, floor, 0.5))
        .subtract(MatrixUtils.createRealIdentityMatrix(width))
        .getData();
  }

  /** From centred old features to new ones. */
  private double[][] regression(double[] oldSum, int images) {
    double[][] total = copy(squares);
    double[][] cross = copy(products);
    addProduct(total, -1.0 / images, oldSum, oldSum);
    addProduct(cross, -1.0 / images, oldSum, newSum);
    double ridge = Math.max(LEAST_VARIANCE, RIDGE * matrix(total).getTrace() / images);
    for (int i = 0; i < total.length; i++) {
      total[i][i] += ridge;
    }
    return new LUDecomposition(matrix(total)).getSolver().solve(matrix(cross)).getData();
  }

  /** (symmetric + floor · I) to a power. */
  private static RealMatrix power(RealMatrix symmetric, double floor, double exponent) {
    // Rounding must not make it look asymmetric, or it is decomposed by another method.
    EigenDecomposition eigen =
        new EigenDecomposition(
            symmetric
                .add(symmetric.transpose())
                .scalarMultiply(0.5)
                .add(
                    MatrixUtils.createRealIdentityMatrix(symmetric.getRowDimension())
                        .scalarMultiply(floor)));
    double[][] scaled = eigen.getVT().getData();
    Arrays.setAll(scaled, i -> times(Math.pow(eigen.getRealEigenvalue(i), exponent), scaled[i]));
    return eigen.getV().multiply(matrix(scaled));
  }

  /** total += factor · leftᵀ right */
  private static void addProduct(double[][] total, double factor, double[] left, double[] right) {
    for (int row = 0; row < total.length; row++) {
      Vectors.add(total[row], factor * left[row], right);
    }
  }

  /** sum += vector · rows */
  private static void addRows(double[] sum, double[] vector, double[][] rows) {
    for (int row = 0; row < rows.length; row++) {
      Vectors.add(sum, vector[row], rows[row]);
    }
  }

  private static double[] times(double factor, double[] vector) {
    return Arrays.stream(vector).map(value -> factor * value).toArray();
  }

  private static double[][] copy(double[][] rows) {
    return Arrays.stream(rows).map(double[]::clone).toArray(double[][]::new);
  }

  private static RealMatrix matrix(double[][] rows) {
    return MatrixUtils.createRealMatrix(rows);
  }
}
