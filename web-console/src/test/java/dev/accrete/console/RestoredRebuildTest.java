package dev.accrete.console;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.console.testing.Api;
import dev.accrete.console.testing.Tar;
import dev.accrete.platform.maintenance.BackupReader;
import dev.accrete.registry.model.Author;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jdbi.v3.core.Handle;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A backup in the middle of rebuilds. Its two homes take turns, since they share Temporal. */
class RestoredRebuildTest {
  private static final List<String> MODELS = List.of("early", "late");

  /** A step cannot begin while someone holds the lock of its name. */
  private static final String TRAP =
      """
      CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS
        'BEGIN PERFORM pg_advisory_xact_lock_shared(7, hashtext(NEW.step)); RETURN NEW; END';
      CREATE TRIGGER hold BEFORE INSERT ON step_attempts FOR EACH ROW EXECUTE FUNCTION hold()
      """;

  @TempDir Path folder;

  @Test
  void unfinishedRebuildsResumeAndMakeTheVersionsThatTheyMadeInTheOldHome() {
    Path backup = folder.resolve("home.zip");
    List<String> rebuilds;
    List<List<JsonNode>> expected;
    try (Api old = new Api(folder.resolve("old"))) {
      for (String model : MODELS) {
        old.learnFirst(model, Tar.judged("a", "b"));
        old.put("/models/" + model + "/policy", "{\"keepInputs\":true}").ok();
        old.post(
                "/models/" + model + "/versions/live/predictions",
                new Tar().images("", 8, 12, "a", "b"))
            .ok();
      }
      try (Handle locks = old.sql.open()) {
        locks.execute(TRAP);
        rebuilds =
            List.of(
                heldBefore("accumulate", old, locks, "late"),
                heldBefore("label", old, locks, "early"),
                rebuild(old, "early"));
        assertThat(old.platform.backupWriter().write(null, backup).problems()).isEmpty();
      }
      expected = rebuilds.stream().map(id -> outcome(old, id)).toList();
    }

    try (Api restored = new Api(folder.resolve("new"))) {
      restored.stopWorkers();
      restored
          .platform
          .backupReader()
          .load(backup, BackupReader.header(backup, true), new Author("ana", null));
      assertThat(
              rebuilds.stream()
                  .map(id -> restored.get("/rollouts/" + id).ok().get("state").asText()))
          .containsExactly("running", "running", "queued");
      verify(restored);
      MODELS.forEach(model -> restored.gc(model, ""));

      restored.restart();

      assertThat(rebuilds.stream().map(id -> outcome(restored, id))).isEqualTo(expected);
      assertThat(MODELS.stream().map(restored::live)).containsExactly(3, 2);
      assertThat(restored.bucket.list("staging/")).isEmpty();
      verify(restored);
    }
  }

  private static String rebuild(Api api, String model) {
    Tar images =
        new Tar().images("train/", 6, 300, "a", "b").images("unlabelled/", 4, 400, "a", "b");
    return api.post("/models/" + model + "/rebuilds?fromTraffic=true", images).id();
  }

  private static String heldBefore(String step, Api api, Handle locks, String model) {
    locks.execute("SELECT pg_advisory_lock(7, hashtext(?))", step);
    String id = rebuild(api, model);
    String held =
        "SELECT count(*) > 0 FROM pg_locks WHERE classid = 7 AND objid = hashtext(?)::oid AND NOT granted";
    await()
        .atMost(Duration.ofMinutes(2))
        .until(() -> locks.select(held, step).mapTo(boolean.class).one());
    return id;
  }

  /** Its sources and labels, and its version's manifest. */
  private static List<JsonNode> outcome(Api api, String id) {
    JsonNode rollout = api.done(api.get("/rollouts/" + id));
    assertThat(rollout.get("state").asText()).as(rollout.toString()).isEqualTo("succeeded");
    assertThat(rollout.get("steps").findValuesAsText("step")).containsOnlyOnce("gather", "train");
    assertThat(rollout.at("/rebuild/labels/modelLabelled").asInt()).isPositive();
    String version =
        "/models/" + rollout.get("model").asText() + "/versions/" + rollout.get("version");
    return List.of(rollout.get("rebuild"), api.get(version).ok().get("manifest"));
  }

  private static void verify(Api api) {
    for (String model : MODELS) {
      assertThat(api.post("/models/" + model + "/verify", "").ok().get("problems")).isEmpty();
    }
  }
}
