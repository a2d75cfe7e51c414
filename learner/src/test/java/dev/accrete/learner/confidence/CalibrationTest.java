package dev.accrete.learner.confidence;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CalibrationTest {

  /** Labels are drawn from softmax(k · scores), so that k is the right answer. */
  private static TaskCalibration drawn(double sharpness, int images, double lowestFamiliarity) {
    Random random = new Random(1);
    double[][] scores = new double[20_000][];
    int[] labels = new int[scores.length];
    for (int row = 0; row < scores.length; row++) {
      scores[row] = new double[] {random.nextDouble() / 4, 0};
      labels[row] = random.nextDouble() < 1 / (1 + Math.exp(-sharpness * scores[row][0])) ? 0 : 1;
    }
    return TaskCalibration.of(
        images,
        scores,
        labels,
        IntStream.range(0, 1_000).mapToDouble(i -> lowestFamiliarity + i / 1_000.0).toArray());
  }

  @Test
  void itFindsTheSharpnessThatTheLabelsWereDrawnWith() {
    for (double sharpness : new double[] {5, 30}) {
      Calibration found = Calibration.of(List.of(drawn(sharpness, 10, 0))).orElseThrow();
      assertThat(found.confidence(new double[] {0, 0.1}))
          .isCloseTo(1 / (1 + Math.exp(-sharpness / 10)), within(0.01));
    }
  }

  @Test
  void theThresholdWeighsEachTaskByItsImages() {
    Calibration pooled = Calibration.of(List.of(drawn(5, 100, 0), drawn(5, 900, 1))).orElseThrow();
    assertThat(pooled.threshold(0.05)).isCloseTo(0.5, within(0.011));
    assertThat(pooled.threshold(0.19)).isCloseTo(1.1, within(0.011));
    assertThat(pooled.threshold(0)).isLessThan(-1);
  }

  @Test
  void theMeasuresOfFourAnswers() {
    List<Judgement> known =
        List.of(
            new Judgement("a", "a", 1, 0.95, 0.9),
            new Judgement("a", "b", 1, 0.91, 0.8),
            new Judgement("a", "a", 1, 0.55, 0.4),
            new Judgement("a", "a", 1, 0.35, 0.6));
    List<Judgement> unknown = List.of(new Judgement("z", "a", 1, 0.5, 0.6));
    assertThat(Reliability.calibrationError(known))
        .isCloseTo((0.86 + 0.45 + 0.65) / 4, within(1e-12));
    assertThat(Reliability.auroc(known, unknown)).isEqualTo(2.5 / 4);
    assertThat(Reliability.flagged(known, 0.6)).isEqualTo(0.25);
    assertThat(Reliability.coverage(known))
        .extracting(Reliability.Bin::accuracy)
        .startsWith(1.0, 1.0, 0.5)
        .endsWith(0.75);
  }
}
