package dev.accrete.registry.audit;

import static dev.accrete.registry.testing.RegistryFixture.ANA;
import static org.assertj.core.api.Assertions.assertThat;

import dev.accrete.registry.prediction.PredictionRepository;
import dev.accrete.registry.testing.RegistryFixture;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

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
    predict(model);
    fixture.registry.seals().seal(model);
    assertThat(check(model, null).problems()).isEmpty();
    return model;
  }

  private static void predict(String model) {
    PredictionRepository.Answer answer =
        new PredictionRepository.Answer(
            UUID.randomUUID(),
            "input",
            false,
            List.of(new PredictionRepository.Score("a", 1)),
            List.of(new PredictionRepository.Part(1, "mixed", 1, true)),
            "fp32",
            0.9,
            0.7,
            0.6);
    fixture
        .registry
        .predictions()
        .record(List.of(new PredictionRepository.Batch(model, 1, "ana", 1, List.of(answer))));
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

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "UPDATE audit_events SET actor = 'eve' WHERE number = 2 | event 2 was changed",
        "DELETE FROM audit_events WHERE number = 5 | missing between 4 and 6",
        "UPDATE versions SET manifest = 'other' WHERE number = 1 | manifest of version 1",
        "UPDATE aliases SET version = 1 WHERE true | alias live",
        "UPDATE rollouts SET submitter = 'eve' WHERE true | submitter of rollout",
        "UPDATE predictions SET label = 'b' WHERE true | sealed were changed",
        "DELETE FROM predictions WHERE true | it covered 1, and there are 0",
        "DELETE FROM prediction_adapters WHERE true | too few",
        "UPDATE rollouts SET task = 3 - task WHERE true | origin of version 1",
        "UPDATE verdicts SET status = 'approved' WHERE version = 2 | verdict on version 2",
        "INSERT INTO removals SELECT model_id, 1, 1, false FROM aliases WHERE true | removal of version 1",
        "INSERT INTO alias_moves SELECT model_id, 1, 'live', 2 FROM aliases WHERE true | alias at event 1",
        "INSERT INTO predictions OVERRIDING SYSTEM VALUE SELECT gen_random_uuid(), model_id, 1, at, caller, input, 'b', scores, '[]', precision, 0 FROM predictions WHERE true | no seal covers"
      })
  void aForgeryIsNamed(String statement, String problem) {
    String model = filled();
    forge(model, statement);
    assertThat(check(model, null).problems()).anyMatch(found -> found.contains(problem));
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
              predict(model);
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
