package dev.accrete.learner.benchmark;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a benchmark found. Accuracies are shares from 0 to 1.
 *
 * @param precision the arithmetic that the transformer ran in
 * @param tasks for each run, the classes of each task
 * @param methods in the order asked for
 */
public record Results(
    String dataset,
    String backbone,
    String precision,
    boolean thin,
    List<List<List<String>>> tasks,
    Map<String, Summary> methods) {

  /** A method's means over its runs, and their sample deviations, which are 0 for one run. */
  public record Summary(
      double average,
      double last,
      double bwt,
      double averageDeviation,
      double lastDeviation,
      double bwtDeviation,
      List<Double> curve,
      List<Run> runs) {}

  /**
   * One method on one stream.
   *
   * @param curve after each task, the accuracy on the test images of all tasks so far
   * @param bwt the mean change of each earlier task's accuracy, from when it was learned to the end
   * @param matrix after each task, the accuracy on each task so far
   * @param oldClasses after each task from the second, the accuracy on the tasks before it
   * @param newClasses after each task, the accuracy on that task
   * @param agreement the share of the last answers that are those of the first method
   * @param allocation null for a method that does not weigh adapters
   */
  public record Run(
      Map<String, String> recipe,
      double average,
      double last,
      double bwt,
      List<Double> curve,
      List<List<Double>> matrix,
      List<Double> oldClasses,
      List<Double> newClasses,
      double agreement,
      @Nullable Allocation allocation) {}

  /**
   * What the adapters' weights did after the last task.
   *
   * @param rightShare P_a: the weight of an image's own adapter, averaged over images, then tasks
   * @param corrected answers that are right, and wrong when all adapters weigh the same
   * @param astray answers that are wrong, and right when all adapters weigh the same
   * @param passes the mean number of passes through the transformer that an answer takes
   */
  public record Allocation(double rightShare, int corrected, int astray, double passes) {}
}
