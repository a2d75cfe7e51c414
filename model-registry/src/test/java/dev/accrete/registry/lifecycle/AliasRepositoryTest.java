package dev.accrete.registry.lifecycle;

import static dev.accrete.registry.testing.RegistryFixture.ANA;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.accrete.registry.error.ConflictException;
import dev.accrete.registry.model.Version;
import dev.accrete.registry.testing.RegistryFixture;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;

class AliasRepositoryTest {
  private static final RegistryFixture fixture = new RegistryFixture();
  private final AliasRepository aliases = fixture.registry.aliases();

  @AfterAll
  static void close() {
    fixture.close();
  }

  private int stepBack(String model) {
    return aliases.rollBack(model, null, null, ANA).version();
  }

  @Test
  void eachRollbackStepsFurtherBackUntilNothingIsLeft() {
    fixture.learn("steps", 3);

    assertThat(List.of(stepBack("steps"), stepBack("steps"))).containsExactly(2, 1);
    assertThatThrownBy(() -> stepBack("steps"))
        .isInstanceOf(ConflictException.class)
        .hasMessage("Model 'steps' has nothing to roll back to from version 1");
  }

  @Test
  void aRollbackSkipsVersionsThatWereThemselvesRolledBack() {
    fixture.learn("branch", 2);
    stepBack("branch");
    fixture.learn("branch", 1);

    assertThat(fixture.registry.versions().resolve("branch", "live"))
        .extracting(Version::number, Version::parent, Version::task)
        .containsExactly(3, 1, 3);
    assertThat(stepBack("branch")).isEqualTo(1);
  }

  @Test
  void aRollbackUndoesAPromotionToAnOlderVersion() {
    fixture.learn("older", 3);
    aliases.promote("older", 1, null, false, ANA);

    assertThat(stepBack("older")).isEqualTo(3);
  }

  @Test
  void aRollbackToANamedVersionGoesOnFromThere() {
    fixture.learn("named", 4);

    assertThat(aliases.rollBack("named", 2, null, ANA)).isEqualTo(new AliasRepository.Moved(2, 4));
    assertThat(stepBack("named")).isEqualTo(1);
    assertThat(aliases.rollBack("named", 4, null, ANA).version()).isEqualTo(4);
    assertThat(stepBack("named")).isEqualTo(1);
  }

  @Test
  void aRollbackRefusesAVersionThatWasNeverLive() {
    fixture.learn("never", 1);
    fixture.register(fixture.start("never"));

    assertThatThrownBy(() -> aliases.rollBack("never", 2, null, ANA))
        .isInstanceOf(ConflictException.class)
        .hasMessageContaining("never live");
  }

  @Test
  void namingTheLiveVersionChangesNothing() {
    fixture.learn("same", 2);
    List<String> before = fixture.actions("same");

    aliases.promote("same", 2, null, false, ANA);
    aliases.rollBack("same", 2, null, ANA);

    assertThat(fixture.actions("same")).isEqualTo(before);
    assertThat(stepBack("same")).isEqualTo(1);
  }

  @Test
  void ofMovesThatExpectTheSameVersionOneWins() throws Exception {
    fixture.learn("race", 3);

    List<Object> results =
        RegistryFixture.race(
            8,
            i ->
                i % 2 == 0
                    ? aliases.promote("race", 1, 3, false, ANA)
                    : aliases.rollBack("race", null, 3, ANA));

    assertThat(results).filteredOn(ConflictException.class::isInstance).hasSize(7);
    assertThat(results).containsOnlyOnce(new AliasRepository.Moved(fixture.live("race"), 3));
  }

  @Test
  void anAliasDoesNotMoveWithoutItsAuditEvent() {
    fixture.learn("atomic", 2);

    fixture.withoutAudit(
        () -> assertThatThrownBy(() -> stepBack("atomic")).hasMessageContaining("audit_events"));

    assertThat(fixture.live("atomic")).isEqualTo(2);
  }
}
