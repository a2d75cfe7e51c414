package dev.accrete.registry.model;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How a version did on labelled images. A task's counts are those of its classes.
 *
 * @param parentCorrect how many of the same images its parent got right, where that was measured
 */
public record EvaluationCounts(
    int images,
    int correct,
    List<OfClass> classes,
    List<OfTask> tasks,
    List<Cell> confusion,
    @Nullable Integer parentCorrect) {

  public EvaluationCounts againstParent(int parentsCorrect) {
    return new EvaluationCounts(images, correct, classes, tasks, confusion, parentsCorrect);
  }

  public record OfClass(String label, int images, int correct) {}

  public record OfTask(int task, int images, int correct) {}

  /** A cell of the confusion matrix that is not zero. */
  public record Cell(String label, String predicted, int count) {}
}
