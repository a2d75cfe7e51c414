package dev.accrete.learner.backbone;

import java.util.ArrayList;
import java.util.List;

/** Adapters that act in one pass: each block adds 0.1 Σ αᵢ upᵢ(ReLU(downᵢ(h))). */
public record Mixture(List<Term> terms) {
  /** An adapter and its α, which is positive. */
  public record Term(LoadedAdapter adapter, double weight) {}

  public Mixture {
    terms = List.copyOf(terms);
  }

  public static Mixture of(LoadedAdapter adapter) {
    return new Mixture(List.of(new Term(adapter, 1)));
  }

  /** Of those adapters whose weight is not 0. */
  public static Mixture of(List<LoadedAdapter> adapters, double[] weights) {
    List<Term> terms = new ArrayList<>();
    for (int i = 0; i < weights.length; i++) {
      if (weights[i] > 0) {
        terms.add(new Term(adapters.get(i), weights[i]));
      }
    }
    return new Mixture(terms);
  }
}
