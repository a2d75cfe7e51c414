package dev.accrete.registry;

import java.util.List;

/** How a version did on labelled images. A task's counts are those of its classes. */
public record EvaluationCounts(
    int images, int correct, List<OfClass> classes, List<OfTask> tasks, List<Cell> confusion) {

  public record OfClass(String label, int images, int correct) {}

  public record OfTask(int task, int images, int correct) {}

  /** A cell of the confusion matrix that is not zero. */
  public record Cell(String label, String predicted, int count) {}
}
