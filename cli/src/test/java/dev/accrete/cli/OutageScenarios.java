package dev.accrete.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.accrete.console.api.dto.RetractRequest;
import dev.accrete.local.process.ProcessId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;

/** Faults that strike while a rollout is held at a point: kills and outages. */
final class OutageScenarios {
  static final List<String> STEPS =
      List.of(
          "ingest",
          "train",
          "extract",
          "accumulate",
          "solve",
          "register",
          "evaluate",
          "gate",
          "promote",
          "clean");

  /** Does the harm, lets the worker go, and returns when the harm is over. */
  interface Harm {
    void strike(FaultFixture stage, StepBreakpoint trap) throws Exception;
  }

  private interface Action {
    void on(FaultFixture stage) throws Exception;
  }

  static final Map<String, Harm> KILLS =
      new TreeMap<>(
          Map.of(
              "kill the server", kill("server"),
              "kill Temporal", kill("temporal"),
              "kill PostgreSQL", kill("postgres"),
              "kill the S3 server", kill("supervisor"),
              "kill everything", kill(User.PARTS.toArray(String[]::new))));

  static final Map<String, Harm> OUTAGES =
      new TreeMap<>(
          Map.of(
              "database unreachable",
              outage(
                  stage -> stage.sql("postgres", "ALTER DATABASE accrete ALLOW_CONNECTIONS false"),
                  stage -> {
                    stage.sql(
                        "postgres",
                        "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = 'accrete'");
                    answers(503).on(stage);
                  },
                  stage -> stage.sql("postgres", "ALTER DATABASE accrete ALLOW_CONNECTIONS true")),
              "database full",
              outage(
                  stage -> stage.sql("accrete", "INSERT INTO trap.disk_full DEFAULT VALUES"),
                  answers(503),
                  stage -> stage.sql("accrete", "DELETE FROM trap.disk_full")),
              "database slow",
              frozen("postgres", stage -> {}),
              "store slow",
              frozen("supervisor", answers(200)),
              "store full",
              outage(fileSizes("0"), answers(200), fileSizes("unlimited")),
              "Temporal slow",
              frozen("temporal", answers(200))));

  private OutageScenarios() {}

  /** Gives the seconds from the harm's end to the rollout's. */
  static double duringRollout(FaultFixture stage, String point, Harm harm, Random random)
      throws Exception {
    boolean retracts = point.endsWith("retract");
    // Most rollouts follow another; every third is a model's first.
    List<Integer> before =
        retracts ? List.of(1, 2) : random.nextInt(3) == 0 ? List.of() : List.of(1);
    String model = stage.learned(before);
    String rollout;
    try (StepBreakpoint trap = new StepBreakpoint(stage, point)) {
      rollout =
          retracts
              ? stage
                  .post(new RetractRequest(2, null, null), "models", model, "retractions")
                  .get("id")
                  .asText()
              : stage.submit(model, before.size() + 1);
      trap.awaitCatch();
      harm.strike(stage, trap);
    }
    long over = System.nanoTime();
    stage.ended(rollout);
    double seconds = (System.nanoTime() - over) / 1e9;
    stage.check(
        rollout, retracts || before.isEmpty() ? List.of(1) : List.of(1, 2), retracts ? 1e-4 : 0);
    assertThat(stage.api.versions(model).value()).hasSize(before.size() + 1);
    return seconds;
  }

  static Harm kill(String... parts) {
    return (stage, trap) -> {
      List<ProcessId> killed = new ArrayList<>();
      for (String part : parts) {
        killed.add(stage.user.process(part));
      }
      stage.signal("KILL", parts);
      FaultFixture.await("their end", () -> killed.stream().noneMatch(ProcessId::isRunning));
      trap.close();
      if (List.of(parts).equals(List.of("supervisor"))) {
        Thread.sleep(3_000); // nothing starts the store again, so it is unreachable
        answers(200).on(stage);
      }
      if (!List.of(parts).equals(List.of("worker"))) {
        stage.up();
      }
    };
  }

  private static Harm outage(Action begin, Action meanwhile, Action end) {
    return (stage, trap) -> {
      // The version must be loaded, also in a server that was just started.
      FaultFixture.await("an answer", () -> stage.traffic.status() == 200);
      begin.on(stage);
      try {
        trap.close();
        meanwhile.on(stage);
        Thread.sleep(3_000);
      } finally {
        end.on(stage);
      }
    };
  }

  private static Harm frozen(String part, Action meanwhile) {
    return outage(
        stage -> stage.signal("STOP", part), meanwhile, stage -> stage.signal("CONT", part));
  }

  /** The kernel then fails the S3 server's writes. */
  private static Action fileSizes(String limit) {
    return stage ->
        new Run(
                new ProcessBuilder(
                    "prlimit",
                    "--pid",
                    "" + stage.user.process("supervisor").pid(),
                    "--fsize=" + limit + ":"))
            .succeeded();
  }

  private static Action answers(int status) {
    return stage -> assertThat(stage.traffic.status()).isEqualTo(status);
  }
}
