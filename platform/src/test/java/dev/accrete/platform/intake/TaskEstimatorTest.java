package dev.accrete.platform.intake;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.accrete.common.value.EvaluationCounts;
import dev.accrete.platform.testing.PlatformFixture;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TaskEstimatorTest {
  @TempDir Path temp;

  @Test
  void theEvaluationImagesOfEarlierTasksAddTheirPasses() {
    try (PlatformFixture rig = new PlatformFixture(temp)) {
      rig.learn("pets", "a", "b");
      TaskEstimator estimator = rig.platform.estimator();
      Map<String, String> fp32 = Map.of("precision", "fp32");
      long before = estimator.of("pets", fp32, 100).seconds();

      int images = 1_000_000;
      rig.registry
          .versions()
          .recordEvaluation(
              "pets",
              1,
              new EvaluationCounts(
                  images, 0, List.of(), List.of(), List.of(), null, List.of(), null, List.of()));

      // 1.4 passes an image, at 33 a second for 112 pixels. This model has 16.
      double added = estimator.of("pets", fp32, 100).seconds() - before;
      assertThat(added).isCloseTo(1.4 * images / (33 * 7 * 7), withinPercentage(1));
    }
  }
}
