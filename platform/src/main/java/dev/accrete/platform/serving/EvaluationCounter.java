package dev.accrete.platform.serving;

import dev.accrete.learner.Evaluation;
import dev.accrete.learner.model.Manifest;
import dev.accrete.registry.model.EvaluationCounts;
import java.util.ArrayList;
import java.util.List;

/** Turns the learner's confusion matrix into the registry's counts. */
public final class EvaluationCounter {
  private EvaluationCounter() {}

  public static EvaluationCounts counts(Manifest manifest, Evaluation evaluation) {
    List<EvaluationCounts.OfClass> classes = new ArrayList<>();
    evaluation
        .byClass()
        .forEach(
            (label, count) ->
                classes.add(new EvaluationCounts.OfClass(label, count.images(), count.correct())));
    List<EvaluationCounts.OfTask> tasks = new ArrayList<>();
    for (Manifest.Task task : manifest.tasks()) {
      Evaluation.Count count = evaluation.over(task.classes().keySet());
      tasks.add(new EvaluationCounts.OfTask(task.number(), count.images(), count.correct()));
    }
    return new EvaluationCounts(
        evaluation.images(),
        evaluation.correct(),
        classes,
        tasks,
        evaluation.confusion().stream()
            .map(cell -> new EvaluationCounts.Cell(cell.label(), cell.predicted(), cell.count()))
            .toList(),
        null);
  }
}
