package dev.accrete.registry.lifecycle;

import dev.accrete.registry.jdbc.Columns;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.model.StepProgress;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.jdbi.v3.core.Handle;
import org.jspecify.annotations.Nullable;

/**
 * Each step's attempts, results and losses. Temporal's history expires and can be lost, so this is
 * the record, and what a restarted workflow resumes from.
 */
public final class StepLog {
  /** How an attempt ended. {@code LOST} is one whose worker never said. */
  public enum Outcome {
    SUCCEEDED,
    MISTAKE,
    OUTAGE,
    FAULT,
    LOST
  }

  /** {@code result} is what a successful attempt gave to the workflow. */
  public record Attempt(
      String step,
      int attempt,
      Instant startedAt,
      @Nullable Instant endedAt,
      @Nullable Outcome outcome,
      @Nullable String result,
      @Nullable String error) {}

  /** A finished epoch, with the digest of the staged checkpoint that follows it. */
  public record Epoch(int epoch, double loss, String checkpoint) {}

  static final String LOST = "Its worker was lost";

  private final Database database;

  public StepLog(Database database) {
    this.database = database;
  }

  /** The name of one shard of a step, such as "extract 3/16". Only shards run side by side. */
  public static String shardOf(String step, int index, int count) {
    return step + " " + (index + 1) + "/" + count;
  }

  /** Opens a step's next attempt and gives its number. One that it replaces is taken as lost. */
  public int begin(UUID rollout, String step) {
    return database.inTransaction(
        h -> {
          h.select("SELECT 1 FROM rollouts WHERE id = ? FOR NO KEY UPDATE", rollout)
              .mapTo(int.class)
              .one();
          Instant now = database.now();
          h.execute(
              """
              UPDATE step_attempts SET ended_at = ?, outcome = 'lost', error = ?
              WHERE rollout_id = ? AND ended_at IS NULL AND (step = ? OR ? NOT LIKE '%/%')
              """,
              now, LOST, rollout, step, step);
          int attempt =
              h.select(
                      """
                      INSERT INTO step_attempts (rollout_id, step, attempt, started_at)
                      SELECT ?, ?, count(*) + 1, ? FROM step_attempts WHERE rollout_id = ? AND step = ?
                      RETURNING attempt
                      """,
                      rollout,
                      step,
                      now,
                      rollout,
                      step)
                  .mapTo(int.class)
                  .one();
          report(
              h,
              rollout,
              new StepProgress(step, attempt, null, null, null, null, null, null, null));
          return attempt;
        });
  }

  /** Shows an attempt's progress. False if the attempt has been given up, and should stop. */
  public boolean report(UUID rollout, StepProgress progress) {
    return database.call(h -> report(h, rollout, progress));
  }

  public void succeed(UUID rollout, String step, int attempt, String result) {
    end(rollout, step, attempt, Outcome.SUCCEEDED, result, null);
  }

  public void fail(UUID rollout, String step, int attempt, Outcome outcome, String error) {
    end(rollout, step, attempt, outcome, null, Columns.text(error));
  }

  /** In the order in which they began. */
  public List<Attempt> attempts(UUID rollout) {
    return database.call(
        h ->
            h.select("SELECT * FROM step_attempts WHERE rollout_id = ? ORDER BY position", rollout)
                .map((row, context) -> read(row))
                .list());
  }

  public void recordEpoch(UUID rollout, Epoch epoch) {
    database.useTransaction(
        h ->
            h.execute(
                "INSERT INTO epochs (rollout_id, epoch, loss, checkpoint) VALUES (?, ?, ?, ?)"
                    + " ON CONFLICT DO NOTHING",
                rollout,
                epoch.epoch(),
                epoch.loss(),
                epoch.checkpoint()));
  }

  public List<Epoch> epochs(UUID rollout) {
    return database.call(
        h ->
            h.select(
                    "SELECT epoch, loss, checkpoint FROM epochs WHERE rollout_id = ? ORDER BY epoch",
                    rollout)
                .map((row, context) -> new Epoch(row.getInt(1), row.getDouble(2), row.getString(3)))
                .list());
  }

  static void closeOpenAttempts(Handle h, UUID rollout, Instant now, String why) {
    h.execute(
        "UPDATE step_attempts SET ended_at = ?, outcome = 'lost', error = ? WHERE rollout_id = ? AND ended_at IS NULL",
        now,
        why,
        rollout);
  }

  private void end(
      UUID rollout,
      String step,
      int attempt,
      Outcome outcome,
      @Nullable String result,
      @Nullable String error) {
    database.useTransaction(
        h ->
            h.execute(
                """
                UPDATE step_attempts SET ended_at = ?, outcome = ?, result = ?, error = ?
                WHERE rollout_id = ? AND step = ? AND attempt = ? AND ended_at IS NULL
                """,
                database.now(),
                Columns.name(outcome),
                result,
                error,
                rollout,
                step,
                attempt));
  }

  /** Of shards that run side by side, the one that began first is shown. */
  private static boolean report(Handle h, UUID rollout, StepProgress progress) {
    return h.execute(
            """
            WITH open AS (SELECT * FROM step_attempts WHERE rollout_id = ? AND ended_at IS NULL)
            UPDATE rollouts r SET progress = CASE
              WHEN open.position = (SELECT min(position) FROM open) THEN ?::jsonb ELSE progress END
            FROM open
            WHERE r.id = open.rollout_id AND NOT done AND open.step = ? AND open.attempt = ?
            """,
            rollout,
            Columns.json(progress),
            progress.step(),
            progress.attempt())
        == 1;
  }

  private static Attempt read(ResultSet row) throws SQLException {
    String outcome = row.getString("outcome");
    return new Attempt(
        row.getString("step"),
        row.getInt("attempt"),
        Columns.instant(row, "started_at"),
        Columns.instantOrNull(row, "ended_at"),
        outcome == null ? null : Columns.constant(Outcome.class, outcome),
        row.getString("result"),
        row.getString("error"));
  }
}
