package dev.accrete.learner.model;

import dev.accrete.learner.Prediction.Part;
import dev.accrete.learner.prototype.Vectors;

/** One image's scores by class, and its weights and parts by adapter. */
public final class Answer {
  private final double[] scores;
  private final double[] weights;
  private final Part[] parts;
  private final int passes;

  Answer(double[] scores, double[] weights, Part[] parts, int passes) {
    this.scores = scores;
    this.weights = weights;
    this.parts = parts;
    this.passes = passes;
  }

  public double score(int label) {
    return scores[label];
  }

  public int best() {
    return Vectors.best(scores);
  }

  public double weight(int adapter) {
    return weights[adapter];
  }

  public Part part(int adapter) {
    return parts[adapter];
  }

  /** How often the image went through the transformer. */
  public int passes() {
    return passes;
  }
}
