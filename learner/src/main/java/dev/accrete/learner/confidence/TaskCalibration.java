package dev.accrete.learner.confidence;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * What a task's own images say about the model's confidence, each scored as if the model had not
 * seen it. It holds nothing of any one image but a number.
 *
 * @param images the task's size, which is its weight among the tasks
 * @param losses the summed cross-entropy of softmax(k · scores), for each k of {@link #sharpness}
 * @param familiarities up to 100 evenly ranked values, lowest first
 */
public record TaskCalibration(int images, List<Float> losses, List<Float> familiarities) {

  static final int STEPS = 33;
  private static final int RANKS = 100;

  public TaskCalibration {
    losses = List.copyOf(losses);
    familiarities = List.copyOf(familiarities);
  }

  /** k from 1 to 256. Manifests hold a loss for each step, so this is a stored format. */
  static double sharpness(double step) {
    return StrictMath.pow(2, step / 4);
  }

  static TaskCalibration of(int images, double[][] scores, int[] labels, double[] familiarities) {
    List<Float> losses =
        IntStream.range(0, STEPS)
            .mapToObj(
                step ->
                    (float)
                        IntStream.range(0, labels.length)
                            .mapToDouble(
                                row ->
                                    -Calibration.logSoftmax(
                                        scores[row], labels[row], sharpness(step)))
                            .sum())
            .toList();
    double[] sorted = Arrays.stream(familiarities).sorted().toArray();
    int ranks = Math.min(RANKS, sorted.length);
    return new TaskCalibration(
        images,
        losses,
        IntStream.range(0, ranks)
            .mapToObj(rank -> (float) sorted[(int) ((rank + 0.5) * sorted.length / ranks)])
            .toList());
  }
}
