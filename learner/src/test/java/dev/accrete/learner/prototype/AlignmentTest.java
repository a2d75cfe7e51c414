package dev.accrete.learner.prototype;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.accrete.learner.recipe.Hyperparameters;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.apache.commons.math3.stat.descriptive.DescriptiveStatistics;
import org.junit.jupiter.api.Test;

/** People taught "a" around (−1, 0) and "b" around (1, 0), each with a standard deviation of 1. */
class AlignmentTest {
  private static final int IMAGES = 3000;

  private final Random random = new Random(1);

  @Test
  void classesThatTheLabellerCutApartGetTheirTrueMeanAndSpreadBack() {
    DescriptiveStatistics[] b = alignedB(taught("2", IMAGES), 0);

    // As labelled, the first feature has a mean of 2.33 and a deviation of 1.6.
    assertThat(b[0].getMean()).isCloseTo(2, within(0.1));
    assertThat(b[0].getStandardDeviation()).isCloseTo(2, within(0.1));
    assertThat(b[2].getStandardDeviation()).isCloseTo(3, within(0.15));
  }

  @Test
  void aChangeThatAllClassesShareStays() {
    assertThat(alignedB(taught("2", IMAGES), 4)[1].getMean()).isCloseTo(4, within(0.1));
  }

  @Test
  void withoutAStoredScatterOnlyTheMeansMove() {
    DescriptiveStatistics[] b = alignedB(taught("0", IMAGES), 0);

    assertThat(b[0].getMean()).isCloseTo(2, within(0.1));
    assertThat(b[0].getStandardDeviation()).isCloseTo(1.6, within(0.1));
  }

  @Test
  void oneTaughtImageOfAClassLeavesItsSpread() {
    DescriptiveStatistics[] b = alignedB(taught("2", 1), 0);

    assertThat(b[0].getStandardDeviation()).isCloseTo(1.6, within(0.1));
  }

  @Test
  void aLoneImageStaysWhereItIs() {
    Alignment alignment = taught("2", 1);
    float[] old = {3, 4};
    alignment.add("a", old, new float[] {5, 6, 7});

    assertThat(alignment.fit().apply("a", old, new float[] {5, 6, 7})).containsExactly(5, 6, 7);
  }

  private Alignment taught(String whitening, int images) {
    ClassSums sums = new ClassSums(2);
    for (int image = 0; image < 2 * images; image++) {
      sums.add(ClassSums.OWN, image % 2, draw(image % 2, 0), !whitening.equals("0"));
    }
    return new Alignment(
        new Prototypes.Builder(Hyperparameters.of(Map.of("whitening", whitening)))
            .add(new TreeMap<>(Map.of("a", images, "b", images)), sums),
        2 * images - 2);
  }

  private float[] draw(int label, float drift) {
    return new float[] {
      (float) random.nextGaussian(2 * label - 1, 1), (float) random.nextGaussian(drift, 1)
    };
  }

  /** The new features are twice the first old one, the second, and one that the old ones lack. */
  private DescriptiveStatistics[] alignedB(Alignment alignment, float drift) {
    List<float[][]> b = new ArrayList<>();
    for (int image = 0; image < 2 * IMAGES; image++) {
      float[] old = draw(image % 2, drift);
      float[] features = {2 * old[0], old[1], (float) random.nextGaussian(0, 3)};
      alignment.add(old[0] > 0 ? "b" : "a", old, features);
      if (old[0] > 0) {
        b.add(new float[][] {old, features});
      }
    }
    Alignment.Move move = alignment.fit();
    DescriptiveStatistics[] found = {
      new DescriptiveStatistics(), new DescriptiveStatistics(), new DescriptiveStatistics()
    };
    for (float[][] image : b) {
      double[] moved = move.apply("b", image[0], image[1]);
      for (int feature = 0; feature < moved.length; feature++) {
        found[feature].addValue(moved[feature]);
      }
    }
    return found;
  }
}
