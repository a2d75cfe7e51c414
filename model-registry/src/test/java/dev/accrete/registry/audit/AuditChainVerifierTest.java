package dev.accrete.registry.audit;

import static dev.accrete.registry.testing.RegistryFixture.ANA;
import static org.assertj.core.api.Assertions.assertThat;

import dev.accrete.registry.testing.RegistryFixture;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;

/** Each forgery is made as the database's owner could: with the triggers off. */
class AuditChainVerifierTest {
  private static final RegistryFixture fixture = new RegistryFixture();

  @AfterAll
  static void close() {
    fixture.close();
  }

  private static String filled() {
    String model = "m" + UUID.randomUUID();
    fixture.learn(model, 2);
    fixture.predict(model);
    fixture.registry.seals().seal(model);
    assertThat(check(model, null).problems()).isEmpty();
    return model;
  }

  private static AuditChainVerifier.Result check(String model, AuditChainVerifier.Head head) {
    return fixture.registry.chainCheck().run(model, head);
  }

  private static void forge(String model, String statement) {
    fixture.sql.useTransaction(
        h -> {
          h.execute("SET LOCAL session_replication_role = replica");
          assertThat(
                  h.execute(
                      statement + " AND model_id = (SELECT id FROM models WHERE name = ?)", model))
              .isPositive();
        });
  }

  @Test
  void onlyAnEarlierHeadShowsAChainThatWasCutAndThenWrittenAgain() {
    String model = filled();
    AuditChainVerifier.Head head = check(model, null).head();
    forge(model, "DELETE FROM audit_events WHERE number = " + head.number());
    assertThat(check(model, null).problems()).isEmpty();
    assertThat(check(model, head).problems()).singleElement().asString().contains("cut");

    fixture.registry.aliases().rollBack(model, null, null, ANA);
    assertThat(check(model, head).problems()).singleElement().asString().contains("rewritten");
  }

  @Test
  void sealsThatRaceWithWritersCoverEachPredictionOnce() throws Exception {
    String model = filled();
    AuditChainVerifier.Head head = check(model, null).head();
    RegistryFixture.race(
        6,
        thread -> {
          for (int i = 0; i < 20; i++) {
            if (thread < 4) {
              fixture.predict(model);
            } else {
              fixture.registry.seals().seal(model);
            }
          }
          return thread;
        });
    fixture.registry.seals().seal(model);
    assertThat(check(model, head))
        .extracting(AuditChainVerifier.Result::predictions, AuditChainVerifier.Result::problems)
        .containsExactly(81L, List.of());
  }
}
