package dev.accrete.activities;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.accrete.platform.Platform;
import dev.accrete.platform.config.Settings;
import dev.accrete.platform.rollout.RolloutDelays;
import dev.accrete.registry.lifecycle.StepLog;
import dev.accrete.registry.model.Version;
import dev.accrete.registry.store.ScratchSpace;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ShardsTest {
  @TempDir Path temp;

  @Test
  void shardsSideBySideGiveWhatOneWorkerGivesInOneStep() throws Exception {
    try (WorkerFixture rig = new WorkerFixture(temp)) {
      Set<String> names = Set.of("countTrainingShards", "countEvaluationShards");
      rig.hook = (activity, rollout, proceed) -> names.contains(activity) ? 1 : proceed.call();
      rig.startWorkers();
      UUID alone = submit(rig, "alone");
      Version expected = rig.succeeded(alone);
      assertThat(rig.outcomes(alone, "extract 1/2")).isEmpty();

      // A worker takes one at a time, so only two workers can pass this.
      CyclicBarrier both = new CyclicBarrier(2);
      rig.hook =
          (activity, rollout, proceed) -> {
            if (activity.endsWith("Shard")) {
              both.await(1, TimeUnit.MINUTES);
            }
            if (activity.equals("evaluate")) {
              stageAsFormat1(rig, rollout, "evaluate 2/2");
            }
            return proceed.call();
          };
      Map<String, String> second = new HashMap<>(rig.environment);
      second.putAll(
          Map.of("ACCRETE_QUEUES", "accelerator", "ACCRETE_WORK_DIR", "" + temp.resolve("second")));
      try (Platform platform = Platform.open(new Settings(second));
          Workers unused = rig.workersOn(platform)) {
        UUID shared = submit(rig, "shared");

        assertThat(rig.succeeded(shared).manifest()).isEqualTo(expected.manifest());
        assertThat(rig.registry.versions().evaluation("shared", 1))
            .isEqualTo(rig.registry.versions().evaluation("alone", 1));
        assertThat(rig.registry.versions().evaluation("shared", 1).orElseThrow().images())
            .isEqualTo(602);
        for (String step : List.of("extract 1/2", "extract 2/2", "evaluate 1/2", "evaluate 2/2")) {
          assertThat(rig.outcomes(shared, step))
              .as(step)
              .containsExactly(StepLog.Outcome.SUCCEEDED);
        }
      }
    }
  }

  @Test
  void aStepThatHasWaitedLongIsNoDelayIfAnotherHasJustEnded() {
    try (WorkerFixture rig = new WorkerFixture(temp, all -> all.put("ACCRETE_QUEUES", "general"))) {
      rig.startWorkers();
      UUID id = rig.submit("waits", "a", "b");
      WorkerFixture.until(() -> delayInAnHour(rig, id).orElse("").startsWith("Step train waits"));

      rig.sql("UPDATE step_attempts SET ended_at = now() + '2 hours' WHERE rollout_id = ?", id);

      assertThat(delayInAnHour(rig, id)).isEmpty();
    }
  }

  private static Optional<String> delayInAnHour(WorkerFixture rig, UUID id) {
    return new RolloutDelays(
            rig.registry.rollouts(),
            rig.registry.steps(),
            rig.platform.temporal(),
            Clock.offset(rig.platform.clock(), Duration.ofHours(1)))
        .of(rig.registry.rollouts().get(id));
  }

  /** As if an upgrade came between a shard and the step that joins them. */
  private static void stageAsFormat1(WorkerFixture rig, UUID rollout, String step) {
    byte[] share =
        """
        {"own":{"confusion":[{"label":"b","predicted":"a","count":301}]},"parentCorrect":0}"""
            .getBytes(UTF_8);
    try (ScratchSpace.Folder folder = rig.platform.storage().newFolder()) {
      String digest = rig.platform.storage().staging(rollout, folder).put(share);
      String sql = "UPDATE step_attempts SET result = ? WHERE rollout_id = ? AND step = ?";
      rig.sql(sql, digest, rollout, step);
    }
  }

  private static UUID submit(WorkerFixture rig, String model) {
    return rig.submit(
        model,
        Map.of("epochs", "1"),
        task -> {
          WorkerFixture.draw(task.training(), 201, 0, "a", "b", "c");
          WorkerFixture.draw(task.evaluation(), 301, 1000, "a", "b");
        });
  }
}
