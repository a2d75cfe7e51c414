package dev.accrete.learner.model;

/** What one adapter made of some images, a row for each. */
public final class Features {
  private final float[][] classTokens;
  private final float[][] inputs;

  public Features(float[][] classTokens, float[][] inputs) {
    this.classTokens = classTokens;
    this.inputs = inputs;
  }

  /** φ(x, i). */
  public float[][] classTokens() {
    return classTokens;
  }

  /** u, the allocator's input; no rows unless it was asked for. */
  public float[][] inputs() {
    return inputs;
  }
}
