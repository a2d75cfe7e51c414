package dev.accrete.cli.terminal;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class ProgressBarTest {
  private final List<String> lines = new ArrayList<>();
  private long second;

  @Test
  void theTimeLeftIgnoresTheWaitBeforeTheFirstUnit() {
    ProgressBar bar = bar(true);

    bar.update("train", 0, 100, "");
    second = 60;
    bar.update("train", 5, 100, "");
    second = 80;
    bar.update("train", 25, 100, "epoch 3/10  loss 0.210");

    assertThat(lines)
        .last()
        .isEqualTo("train █████░░░░░░░░░░░░░░░ 25%  epoch 3/10  loss 0.210  1:15 left");
  }

  @Test
  void aLogGetsALineForANewStepAndThenFew() {
    ProgressBar bar = bar(false);

    for (second = 0; second < 40; second++) {
      bar.announce("train", second + 1, 40, "");
    }
    bar.announce("extract", 0, 10, "");
    bar.update("solve", 0, 0, "");

    assertThat(lines)
        .containsExactly("train 2%", "train 40%  0:24 left", "train 77%  0:09 left", "extract 0%");
  }

  @Test
  void aStepThatStartsOverForgetsItsRate() {
    ProgressBar bar = bar(true);

    bar.update("train", 10, 100, "");
    second = 10;
    bar.update("train", 50, 100, "");
    second = 20;
    bar.update("train", 40, 100, "");

    assertThat(lines).last().asString().endsWith("40%");
  }

  private ProgressBar bar(boolean drawn) {
    return new ProgressBar(drawn, lines::add, () -> TimeUnit.SECONDS.toNanos(second));
  }
}
