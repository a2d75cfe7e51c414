package dev.accrete.platform.serving;

import static org.assertj.core.api.Assertions.assertThat;

import dev.accrete.registry.prediction.UnknownAlerts;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UnknownMonitorTest {

  /** After how many images an alert is raised, if each is flagged with one of two chances. */
  private static int firstAlert(long seed, int known, double afterwards, int images) {
    Random random = new Random(seed);
    List<Boolean> flags = new ArrayList<>();
    for (int image = 1; image <= images; image++) {
      flags.add(random.nextDouble() < (image <= known ? 0.05 : afterwards));
      List<Boolean> window = flags.subList(Math.max(0, image - 200), image);
      if (UnknownMonitor.isRaised(
          new UnknownAlerts.Count(window.size(), Collections.frequency(window, true)),
          0.05,
          false)) {
        return image;
      }
    }
    return Integer.MAX_VALUE;
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void itIsQuietForKnownImagesAndFiresSoonAfterAFifthAreNew(long seed) {
    assertThat(firstAlert(seed, 2_000, 0.8 * 0.05 + 0.2 * 0.9, 2_200)).isBetween(2_001, 2_200);
  }

  @Test
  void anAlertLastsUntilTheShareIsTolerableAgain() {
    UnknownAlerts.Count raised = new UnknownAlerts.Count(200, 20);
    assertThat(UnknownMonitor.isRaised(raised, 0.05, false)).isFalse();
    assertThat(UnknownMonitor.isRaised(raised, 0.05, true)).isTrue();
    assertThat(UnknownMonitor.isRaised(new UnknownAlerts.Count(200, 14), 0.05, true)).isFalse();
  }
}
