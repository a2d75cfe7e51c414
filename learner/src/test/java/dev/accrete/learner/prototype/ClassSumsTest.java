package dev.accrete.learner.prototype;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class ClassSumsTest {
  @Test
  void sharesAddUpToTheSumsAndScatterOfAllTheImages() {
    Random random = new Random(1);
    ClassSums whole = new ClassSums(3);
    ClassSums joined = new ClassSums(3);
    for (int[] counts : new int[][] {{4, 0, 0}, {2, 3, 0}, {1, 5, 2}}) {
      ClassSums share = new ClassSums(3);
      for (int label = 0; label < 3; label++) {
        for (int i = 0; i < counts[label]; i++) {
          for (String adapter : List.of("task.1", ClassSums.OWN)) {
            float[] features = {random.nextFloat(), 5 * random.nextFloat() + label};
            whole.add(adapter, label, features, adapter.equals("task.1"));
            share.add(adapter, label, features, adapter.equals("task.1"));
          }
        }
      }
      joined.add(ClassSums.from(share.toSafetensors()), counts, "task.1");
    }

    for (String name : List.of("task.1", ClassSums.OWN, "scatter")) {
      double[][] expected = whole.toSafetensors().tensor(name).doubleRows();
      double[][] found = joined.toSafetensors().tensor(name).doubleRows();
      for (int row = 0; row < expected.length; row++) {
        assertThat(found[row]).as(name).containsExactly(expected[row], within(1e-12));
      }
    }
  }
}
