package dev.accrete.learner.model;

import dev.accrete.learner.Prediction.Part;
import dev.accrete.learner.Recipe;
import dev.accrete.learner.allocator.Competition;
import dev.accrete.learner.prototype.Prototypes;
import dev.accrete.learner.prototype.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * The method's answer, from the allocator's scores to the final ones. It asks for an adapter's
 * features only on the images that need them.
 */
public final class Answerer {
  /** Gives features of a batch's images: by running the transformer, or from a cache. */
  public interface Passes {
    /** One adapter's class tokens and allocator inputs, for the images at {@code rows}. */
    Features features(int adapter, int[] rows);

    /** The class token of each pair of an adapter and an image. */
    float[][] classTokens(int[] adapters, int[] rows);
  }

  private final UnaryOperator<float[][]> allocator;
  private final Prototypes prototypes;
  private final List<int[]> classesOfAdapter;
  private final Competition competition;
  private final boolean eachAdapterClaims;
  private final double exitMargin;
  private final double beta;

  /**
   * An answerer for one version.
   *
   * @param allocator from rows of u to rows of s
   * @param classesOfAdapter for each adapter, the places of its task's classes among the scores
   */
  public Answerer(
      Recipe recipe,
      UnaryOperator<float[][]> allocator,
      Prototypes prototypes,
      List<int[]> classesOfAdapter) {
    this.allocator = allocator;
    this.prototypes = prototypes;
    this.classesOfAdapter = classesOfAdapter;
    competition = Competition.of(recipe);
    eachAdapterClaims = recipe.text("weights-from").equals("each-adapter");
    exitMargin = recipe.number("exit-margin");
    beta = recipe.number("beta");
  }

  public List<Answer> answer(int images, Passes passes) {
    return answer(images, passes, competition::weights);
  }

  /** With another rule than the recipe's for turning claims into weights that sum to 1. */
  public List<Answer> answer(int images, Passes passes, UnaryOperator<double[]> referee) {
    int adapters = classesOfAdapter.size();
    int[] all = IntStream.range(0, images).toArray();
    Features first = passes.features(0, all);
    float[][] s = allocator.apply(first.inputs());
    int[] open = Arrays.stream(all).filter(row -> !isSure(s[row])).toArray();

    // φ by adapter and image; null where the adapter has not run.
    float[][][] tokens = new float[adapters][images][];
    tokens[0] = first.classTokens();
    double[][] claims = new double[images][adapters];
    double[][] probabilities = new double[images][];
    Arrays.stream(open).forEach(row -> probabilities[row] = Competition.softmax(s[row]));
    for (int adapter = 0; adapter < adapters && open.length > 0; adapter++) {
      if (eachAdapterClaims && adapter > 0) {
        Features own = passes.features(adapter, open);
        scatter(own.classTokens(), open, tokens[adapter]);
        scatter(
            Arrays.stream(allocator.apply(own.inputs()))
                .map(Competition::softmax)
                .toArray(double[][]::new),
            open,
            probabilities);
      }
      for (int row : open) {
        claims[row][adapter] = competition.claim(probabilities[row], classesOfAdapter.get(adapter));
      }
    }

    double[][] weights = new double[images][];
    Arrays.stream(open).forEach(row -> weights[row] = referee.apply(claims[row]));
    runSurvivors(passes, open, weights, tokens);
    return Arrays.stream(all)
        .mapToObj(
            row ->
                weights[row] == null
                    ? byAllocatorAlone(s[row])
                    : mixed(
                        s[row],
                        weights[row],
                        Arrays.stream(tokens).map(own -> own[row]).toArray(float[][]::new)))
        .toList();
  }

  /** Fills in the tokens of the adapters that have a weight and have not run yet. */
  private static void runSurvivors(
      Passes passes, int[] open, double[][] weights, float[][][] tokens) {
    IntStream.Builder adapterOfPass = IntStream.builder();
    IntStream.Builder rowOfPass = IntStream.builder();
    for (int adapter = 0; adapter < tokens.length; adapter++) {
      for (int row : open) {
        if (weights[row][adapter] > 0 && tokens[adapter][row] == null) {
          adapterOfPass.add(adapter);
          rowOfPass.add(row);
        }
      }
    }
    int[] adapters = adapterOfPass.build().toArray();
    int[] rows = rowOfPass.build().toArray();
    float[][] found = passes.classTokens(adapters, rows);
    for (int pass = 0; pass < rows.length; pass++) {
      tokens[adapters[pass]][rows[pass]] = found[pass];
    }
  }

  private boolean isSure(float[] s) {
    if (exitMargin == 0) {
      return false;
    }
    float[] sorted = s.clone();
    Arrays.sort(sorted);
    return s.length == 1 || sorted[s.length - 1] - sorted[s.length - 2] > exitMargin;
  }

  private Answer byAllocatorAlone(float[] s) {
    double[] weights = new double[classesOfAdapter.size()];
    Part[] parts = new Part[weights.length];
    Arrays.fill(parts, Part.SKIPPED);
    weights[0] = 1;
    parts[0] = Part.ALLOCATOR_ONLY;
    return new Answer(Vectors.doubles(s), weights, parts);
  }

  /** β s + (1 − β) cos(Σ αᵢ φ(x, i), prototypes) */
  private Answer mixed(float[] s, double[] weights, float[][] tokens) {
    double[] mix = new double[prototypes.width()];
    Part[] parts = new Part[weights.length];
    for (int adapter = 0; adapter < weights.length; adapter++) {
      if (weights[adapter] > 0) {
        Vectors.add(mix, weights[adapter], tokens[adapter]);
        parts[adapter] = Part.MIXED;
      } else if (eachAdapterClaims) {
        parts[adapter] = Part.FELL;
      } else {
        parts[adapter] = adapter == 0 ? Part.ALLOCATOR_ONLY : Part.SKIPPED;
      }
    }
    double[] scores = prototypes.cosines(mix);
    Arrays.setAll(scores, label -> beta * s[label] + (1 - beta) * scores[label]);
    return new Answer(scores, weights, parts);
  }

  private static <T> void scatter(T[] values, int[] rows, T[] into) {
    for (int i = 0; i < rows.length; i++) {
      into[rows[i]] = values[i];
    }
  }
}
