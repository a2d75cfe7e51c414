package dev.accrete.learner.prototype;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/**
 * People taught "a" at (−1, 0) and "b" at (1, 0). The new features are twice the first old one, the
 * second, and one that the old ones lack.
 */
class AlignmentTest {
  private static final int IMAGES = 2000;

  @Test
  void classesThatTookInEachOthersImagesMoveApartAgain() {
    Map<String, float[]> shifts = labelled(0.25, 0).shifts(taught(30, 30), counts(0));

    // As labelled, the means are at ∓0.5, which is 1 short in the new features.
    assertThat(shifts.get("a")).containsExactly(new float[] {-30 / 35f, 0, 0}, within(0.03f));
    assertThat(shifts.get("b")).containsExactly(new float[] {30 / 35f, 0, 0}, within(0.03f));
  }

  @Test
  void aChangeThatAllClassesShareStaysWhateverTheirSizes() {
    assertThat(labelled(0, 4).shifts(taught(2, 500), counts(0)).values())
        .hasSize(2)
        .allSatisfy(shift -> assertThat(shift).containsExactly(new float[3], within(0.03f)));
  }

  @Test
  void aStoredMeanCountsLessIfFewImagesMadeItOrPeopleHaveLabelledMore() {
    Map<String, float[]> shifts = labelled(0.25, 0).shifts(taught(5, 5000), counts(265));

    assertThat(shifts.get("a")[0]).isCloseTo(-0.5f, within(0.03f));
    assertThat(shifts.get("b")[0]).isCloseTo(0.1f, within(0.03f));
  }

  @Test
  void imagesThatAreAllAlikeStayWhereTheyAre() {
    Alignment alignment = new Alignment();
    alignment.add("a", new float[] {3, 4}, new float[] {5, 6, 7});
    alignment.add("b", new float[] {3, 4}, new float[] {5, 6, 7});

    assertThat(alignment.shifts(taught(9, 9), Map.of("a", 1, "b", 1)).get("a"))
        .containsExactly(0, 0, 0);
  }

  private static Prototypes.Builder taught(int ofA, int ofB) {
    ClassSums sums = new ClassSums(2);
    sums.add(ClassSums.OWN, 0, new float[] {-ofA, 0}, false);
    sums.add(ClassSums.OWN, 1, new float[] {ofB, 0}, false);
    return new Prototypes.Builder().add(new TreeMap<>(Map.of("a", ofA, "b", ofB)), sums);
  }

  private static Map<String, Integer> counts(int ofBByPeople) {
    return Map.of("a", IMAGES, "b", IMAGES + ofBByPeople);
  }

  private static Alignment labelled(double wrong, double drift) {
    Random random = new Random(1);
    Alignment alignment = new Alignment();
    for (int side : new int[] {-1, 1}) {
      for (int image = 0; image < IMAGES; image++) {
        float[] old = {
          (float) random.nextGaussian(image < wrong * IMAGES ? -side : side, 0.2),
          (float) random.nextGaussian(drift, 0.2)
        };
        alignment.add(
            side < 0 ? "a" : "b",
            old,
            new float[] {2 * old[0], old[1], (float) random.nextGaussian()});
      }
    }
    return alignment;
  }
}
