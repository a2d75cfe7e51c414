package dev.accrete.learner.prototype;

import dev.accrete.learner.artifact.Safetensors;
import dev.accrete.learner.artifact.Tensor;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The direction of each class's mean features, in the order in which the classes were learned. */
public final class Prototypes {
  private static final String NAME = "prototypes";

  private final double[][] directions;

  /** A task's sums, and the sorted classes of their rows. */
  public record Task(List<String> classes, ClassSums sums) {}

  private Prototypes(double[][] directions) {
    this.directions = directions;
  }

  /** A class of several tasks gets the count-weighted mean, which points along the total. */
  public static Prototypes of(List<Task> tasks) {
    Map<String, double[]> totals = new LinkedHashMap<>();
    for (Task task : tasks) {
      for (int row = 0; row < task.classes().size(); row++) {
        double[] sum = task.sums().meanOverAdapters(row);
        Vectors.add(
            totals.computeIfAbsent(task.classes().get(row), label -> new double[sum.length]),
            1,
            sum);
      }
    }
    return new Prototypes(totals.values().stream().map(Vectors::unit).toArray(double[][]::new));
  }

  public static Prototypes from(Safetensors file) {
    return new Prototypes(file.tensor(NAME).doubleRows());
  }

  public int width() {
    return directions[0].length;
  }

  /** The cosine between {@code features} and each prototype. */
  public double[] cosines(double[] features) {
    double[] unit = Vectors.unit(features);
    return Arrays.stream(directions)
        .mapToDouble(direction -> Vectors.dot(direction, unit))
        .toArray();
  }

  public Safetensors toSafetensors() {
    return new Safetensors(Map.of(NAME, Tensor.of(directions)));
  }
}
