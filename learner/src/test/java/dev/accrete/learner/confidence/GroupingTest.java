package dev.accrete.learner.confidence;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GroupingTest {

  /** Image i is of class i modulo {@code classes}. */
  private static List<float[]> features(int images, int classes) {
    Random random = new Random(1);
    return IntStream.range(0, images)
        .mapToObj(
            image -> {
              float[] point = new float[64];
              for (int i = 0; i < point.length; i++) {
                point[i] = (float) (0.08 * random.nextGaussian());
              }
              point[image % classes] += 1;
              return point;
            })
        .toList();
  }

  @ParameterizedTest
  @CsvSource({"60, 3", "40, 1", "3000, 12"})
  void eachClassGetsGroupsOfItsOwn(int images, int classes) {
    List<List<Integer>> groups = Grouping.of(features(images, classes));
    assertThat(groups)
        .allSatisfy(
            group ->
                assertThat(group)
                    .hasSizeGreaterThanOrEqualTo(5)
                    .allMatch(image -> image % classes == group.get(0) % classes));
    assertThat(groups.stream().map(group -> group.get(0) % classes).distinct()).hasSize(classes);
    assertThat(groups.stream().flatMap(List::stream).toList())
        .doesNotHaveDuplicates()
        .hasSizeGreaterThan(images / 3);
    assertThat(groups).extracting(List::size).isSortedAccordingTo(Comparator.reverseOrder());
  }

  @Test
  void fewOrUnlikeImagesMakeNoGroupAndEqualOnesMakeOne() {
    assertThat(Grouping.of(List.of())).isEmpty();
    assertThat(Grouping.of(features(4, 1))).isEmpty();
    assertThat(Grouping.of(features(9, 9))).isEmpty();
    assertThat(Grouping.of(Collections.nCopies(30, new float[] {1, 2, 3})))
        .singleElement()
        .satisfies(group -> assertThat(group).hasSize(30));
  }
}
