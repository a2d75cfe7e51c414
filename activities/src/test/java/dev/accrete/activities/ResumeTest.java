package dev.accrete.activities;

import static org.assertj.core.api.Assertions.assertThat;

import dev.accrete.local.endpoint.Endpoints;
import dev.accrete.platform.Platform;
import dev.accrete.platform.config.Settings;
import dev.accrete.registry.lifecycle.StepLog.Outcome;
import dev.accrete.registry.model.Version;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.jdbi.v3.core.Jdbi;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ResumeTest {
  private static final int EPOCHS = 30;

  @TempDir Path folder;

  private static UUID submit(WorkerFixture rig, String model) {
    return rig.submit(
        model,
        Map.of("epochs", "" + EPOCHS),
        task -> WorkerFixture.draw(task.training(), 4, 0, "a", "b"));
  }

  @Test
  void trainingGoesOnFromItsCheckpointAfterItsWorkerIsKilledAndAfterOneIsStopped()
      throws Exception {
    try (WorkerFixture rig = new WorkerFixture(folder)) {
      // Counts every write of an epoch, and slows training enough to catch it half way.
      rig.sql("CREATE SEQUENCE epochs_trained");
      rig.sql(
          """
          CREATE FUNCTION count_epoch() RETURNS trigger LANGUAGE plpgsql AS
          'BEGIN PERFORM nextval(''epochs_trained''), pg_sleep(CASE WHEN NEW.epoch < 15 THEN 0.15 ELSE 0 END); RETURN NEW; END'
          """);
      rig.sql(
          "CREATE TRIGGER counted BEFORE INSERT ON epochs FOR EACH ROW EXECUTE FUNCTION count_epoch()");
      UUID id = submit(rig, "cut");

      Process other = workerProcess(rig);
      try {
        WorkerFixture.until(() -> !other.isAlive() || rig.registry.steps().epochs(id).size() >= 3);
        assertThat(other.isAlive()).as(Files.readString(folder.resolve("worker.log"))).isTrue();
      } finally {
        other.destroyForcibly().waitFor();
      }
      int beforeKill = rig.registry.steps().epochs(id).size();
      rig.startWorkers();
      WorkerFixture.until(() -> rig.registry.steps().epochs(id).size() > beforeKill + 1);
      rig.stopWorkers();
      rig.startWorkers();
      Version cut = rig.succeeded(id);

      assertThat(rig.outcomes(id, "train"))
          .containsExactly(Outcome.LOST, Outcome.OUTAGE, Outcome.SUCCEEDED);
      Endpoints.Database database = rig.servers.database();
      int trained =
          Jdbi.create(database.jdbcUrl(), database.user(), database.password())
              .withHandle(
                  h -> h.select("SELECT last_value FROM epochs_trained").mapTo(int.class).one());
      assertThat(trained).isBetween(EPOCHS, EPOCHS + 1);
      rig.sql("DROP TRIGGER counted ON epochs");
      assertThat(cut.manifest()).isEqualTo(rig.succeeded(submit(rig, "whole")).manifest());

      rig.platform.storage().tidyDisk(Long.MAX_VALUE, Instant.now());
      try (Stream<Path> files = Files.walk(rig.work.resolve("scratch"))) {
        assertThat(files.filter(Files::isRegularFile))
            .as("only this process's lock is left")
            .hasSize(1);
      }
    }
  }

  private Process workerProcess(WorkerFixture rig) throws IOException {
    ProcessBuilder builder =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-Dai.djl.offline=true",
            "-DOPT_OUT_TRACKING=true",
            "-cp",
            System.getProperty("java.class.path"),
            WorkerProcess.class.getName());
    builder.environment().putAll(rig.environment);
    return builder
        .redirectErrorStream(true)
        .redirectOutput(folder.resolve("worker.log").toFile())
        .start();
  }

  static final class WorkerProcess {
    private WorkerProcess() {}

    public static void main(String[] arguments) throws IOException {
      try (Platform platform = Platform.open(new Settings(System.getenv()));
          Workers workers = Workers.start(platform)) {
        // Ends with the test's JVM, at the latest.
        System.in.transferTo(OutputStream.nullOutputStream());
      }
    }
  }
}
