package dev.accrete.registry.lifecycle;

import static dev.accrete.registry.testing.RegistryFixture.ANA;
import static org.assertj.core.api.Assertions.assertThat;

import dev.accrete.registry.Registry;
import dev.accrete.registry.model.Rollout;
import dev.accrete.registry.testing.RegistryFixture;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class RollbackGuardsTest {

  private final RegistryFixture fixture = new RegistryFixture();
  private final Registry registry = fixture.registry;

  @AfterEach
  void close() {
    fixture.close();
  }

  private void addCandidate() {
    RolloutRepository.Submission task = RegistryFixture.submission("m", null, "content");
    registry
        .rollouts()
        .submit(
            new RolloutRepository.Submission(
                task.id(),
                "m",
                task.change(),
                new Rollout.Terms(null, false, null, null),
                "",
                null,
                ANA,
                List.of()));
    registry.rollouts().takeTurn(task.id());
    fixture.register(task.id());
    registry.outcomes().promote(task.id());
    registry.outcomes().markDone(task.id());
  }

  @Test
  void versionsThatWereNeverLiveDoNotCrowdOutTheOneToRollBackTo() {
    fixture.learn("m", 3);
    addCandidate();
    addCandidate();
    addCandidate();
    assertThat(
            registry.removals().plan("m", new RetentionRepository.Rule(2, Instant.now())).leaving())
        .extracting(RetentionRepository.Holding::version)
        .containsExactly(1, 4);
  }

  @Test
  void norDoThoseThatWereRolledBack() {
    fixture.learn("m", 4);
    registry.aliases().rollBack("m", 2, null, ANA);
    assertThat(
            registry.removals().plan("m", new RetentionRepository.Rule(2, Instant.now())).leaving())
        .isEmpty();
  }

  @Test
  void aRollbackToTheLiveVersionLeavesItsCanaryRunning() {
    fixture.learn("m", 1);
    addCandidate();
    registry.trials().start("m", TrialRepository.Kind.CANARY, 2, 0.1, null, false, ANA);
    registry.aliases().rollBack("m", 1, null, ANA);
    assertThat(registry.trials().running("m")).hasSize(1);
  }
}
