package dev.accrete.learner.benchmark;

import dev.accrete.learner.confidence.Judgement;
import dev.accrete.learner.image.ImageSet;
import dev.accrete.learner.prototype.Vectors;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;

/** A method under test. */
interface Contender extends AutoCloseable {
  /**
   * Learns the last of {@code seen}; the earlier ones were each the last of an earlier call.
   *
   * @return for the index of a seen task, the verdicts on its test images
   */
  IntFunction<List<Verdict>> learn(List<Task> seen);

  /** Answers for any images, from the model as it is now; empty if the method has no confidence. */
  default Optional<Doubts> doubts(ImageSet images) {
    return Optional.empty();
  }

  /** Each image's answer and features, and the familiarity under which it is unknown. */
  record Doubts(List<Judgement> judgements, List<float[]> features, double threshold) {}

  @Override
  default void close() {}

  /**
   * One test image's answer.
   *
   * @param label the predicted class, by its place among those of all seen tasks
   * @param unallocated the class predicted when all adapters weigh the same
   * @param rightWeight the weight of the adapter of the image's own task; NaN without weights
   * @param passes how often a server would take it through the transformer; 0 without weights
   */
  record Verdict(int label, int unallocated, double rightWeight, int passes) {
    static Verdict best(double[] scores) {
      int label = Vectors.best(scores);
      return new Verdict(label, label, Double.NaN, 0);
    }
  }
}
