package dev.accrete.learner.confidence;

import dev.accrete.learner.Evaluation;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A model's answer for a labelled image. The last two are null if the model has no calibration.
 *
 * @param score that of the predicted class
 */
public record Judgement(
    String label,
    String predicted,
    double score,
    @Nullable Double confidence,
    @Nullable Double familiarity) {

  public boolean correct() {
    return label.equals(predicted);
  }

  public static Evaluation count(List<Judgement> judgements) {
    return Evaluation.sumOf(
        List.of(
            new Evaluation(
                judgements.stream()
                    .map(each -> new Evaluation.Cell(each.label(), each.predicted(), 1))
                    .toList())));
  }
}
