package dev.accrete.registry;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.type.TypeReference;
import dev.accrete.registry.Rollout.State;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import org.jdbi.v3.core.Handle;
import org.jspecify.annotations.Nullable;

/** Rollouts and their turns. Every change can be repeated without a second effect. */
public final class Rollouts {
  /** A rollout to be. Two with one {@code fingerprint} ask for the same thing. */
  public record Submission(
      UUID id,
      String model,
      TaskRequest request,
      String fingerprint,
      @Nullable String idempotencyKey,
      Author author,
      List<String> warnings) {}

  private static final String SELECT =
      """
      SELECT r.*, m.name AS model, v.number AS version FROM rollouts r
      JOIN models m ON m.id = r.model_id LEFT JOIN versions v ON v.rollout_id = r.id
      """;

  private final Database database;

  Rollouts(Database database) {
    this.database = database;
  }

  /** Queues a rollout, creating its model if need be; or gives the earlier one with its key. */
  public Rollout submit(Submission submission) {
    return database.inTransaction(
        h -> {
          Author author = submission.author();
          Models.Locked model =
              Models.createAndLock(h, submission.model(), author.actor(), database.now());
          Optional<Rollout> earlier =
              repeated(h, model.name(), submission.idempotencyKey(), submission.fingerprint());
          if (earlier.isPresent()) {
            return earlier.get();
          }
          Instant now = database.now();
          h.execute(
              """
              INSERT INTO rollouts (id, model_id, request, fingerprint, idempotency_key, submitter,
                reason, submitted_at, state, warnings)
              VALUES (?, ?, ?::jsonb, ?, ?, ?, ?, ?, 'queued', ?::jsonb)
              """,
              submission.id(),
              model.id(),
              Columns.json(submission.request()),
              submission.fingerprint(),
              submission.idempotencyKey(),
              author.actor(),
              author.reason(),
              now,
              Columns.json(submission.warnings()));
          AuditLog.append(
              h, model, now, author, "rollout.submitted", Map.of("rollout", submission.id()));
          return get(h, submission.id());
        });
  }

  /** The rollout that already has this key. It is a conflict if that asked for something else. */
  public Optional<Rollout> repeated(String model, @Nullable String key, String fingerprint) {
    return database.call(h -> repeated(h, model, key, fingerprint));
  }

  public Rollout get(UUID id) {
    return database.call(h -> get(h, id));
  }

  public Optional<Rollout> find(UUID id) {
    return database.call(h -> find(h, id));
  }

  /** In order of submission, of one model or of all. */
  public Page<Rollout> list(@Nullable String model, boolean unfinished, long after, int limit) {
    return database.call(
        h -> {
          String where = "WHERE r.position > ?";
          if (model != null) {
            where += " AND r.model_id = " + Models.id(h, model);
          }
          if (unfinished) {
            where += " AND NOT r.done";
          }
          return Page.of(
              h.select(SELECT + where + " ORDER BY r.position LIMIT ?", after, limit + 1)
                  .map((row, context) -> read(row))
                  .list(),
              limit,
              Rollout::position);
        });
  }

  /** The rollout that may take the model's turn now: the oldest queued, if none is running. */
  public Optional<UUID> next(String model) {
    return database.call(h -> next(h, Models.id(h, model)));
  }

  /** Starts the rollout on the version that is live now, if it is next. Gives its state. */
  public State takeTurn(UUID id) {
    return database.inTransaction(
        h -> {
          Models.Locked model = lockModel(h, id);
          if (next(h, model.id()).equals(Optional.of(id))) {
            h.execute(
                "UPDATE rollouts SET state = 'running', parent = ?::integer WHERE id = ?",
                Aliases.live(h, model),
                id);
          }
          return get(h, id).state();
        });
  }

  /** Gives the rollout its task's number, which no other will get whatever becomes of this one. */
  public int reserveTask(UUID id) {
    return database.inTransaction(
        h -> {
          Models.Locked model = lockModel(h, id);
          Rollout rollout = get(h, id);
          if (rollout.task() != null) {
            return rollout.task();
          }
          requireRunning(rollout);
          int task =
              h.select(
                      "UPDATE models SET last_task = last_task + 1 WHERE id = ? RETURNING last_task",
                      model.id())
                  .mapTo(int.class)
                  .one();
          h.execute("UPDATE rollouts SET task = ? WHERE id = ?", task, id);
          return task;
        });
  }

  /** Adds those of the warnings that the rollout does not have yet. */
  public void warn(UUID id, List<String> warnings) {
    database.useTransaction(h -> warnings.forEach(warning -> warn(h, id, warning)));
  }

  /** Ends the rollout: its version goes live if its parent still is, or else it is superseded. */
  public State promote(UUID id) {
    return database.inTransaction(
        h -> {
          Models.Locked model = lockModel(h, id);
          Rollout rollout = get(h, id);
          if (rollout.state() != State.RUNNING) {
            return rollout.state();
          }
          Integer version = requireNonNull(rollout.version(), "no version was registered");
          Integer live = Aliases.live(h, model);
          if (Objects.equals(live, rollout.parent()) || version.equals(live)) {
            Aliases.promote(h, model, version, rollout.author(), database.now());
            end(h, model, rollout, State.SUCCEEDED, null);
            return State.SUCCEEDED;
          }
          String message =
              "Version %d went live while this rollout ran, so its version %d was kept but not promoted"
                  .formatted(live, version);
          end(h, model, rollout, State.SUPERSEDED, new Rollout.Failure(message, false));
          return State.SUPERSEDED;
        });
  }

  /** Ends the rollout as failed. If its version is already live, the failure is only a warning. */
  public void fail(UUID id, Rollout.Failure failure) {
    database.useTransaction(
        h -> {
          Models.Locked model = lockModel(h, id);
          Rollout rollout = get(h, id);
          if (rollout.endedAt() == null) {
            end(h, model, rollout, State.FAILED, failure);
          } else if (!rollout.done()) {
            warn(h, id, failure.message());
            markDone(h, id);
          }
        });
  }

  /** Records that an ended rollout's staged images are deleted. */
  public void markDone(UUID id) {
    database.useTransaction(h -> markDone(h, id));
  }

  static Models.Locked lockModel(Handle h, UUID id) {
    return Models.lock(h, get(h, id).model());
  }

  static Rollout get(Handle h, UUID id) {
    return find(h, id).orElseThrow(() -> new NotFoundException("There is no rollout " + id));
  }

  static void requireRunning(Rollout rollout) {
    if (rollout.state() != State.RUNNING) {
      throw new ConflictException("Rollout " + rollout.id() + " is not running");
    }
  }

  private void end(
      Handle h,
      Models.Locked model,
      Rollout rollout,
      State state,
      Rollout.@Nullable Failure failure) {
    Instant now = database.now();
    String error = failure == null ? null : Columns.text(failure.message());
    h.execute(
        """
        UPDATE rollouts SET state = ?, done = ?, error = ?, user_mistake = ?, ended_at = ?,
          progress = NULL
        WHERE id = ?
        """,
        Columns.name(state),
        state != State.SUCCEEDED,
        error,
        failure != null && failure.userMistake(),
        now,
        rollout.id());
    if (state == State.FAILED) {
      StepLog.closeOpenAttempts(h, rollout.id(), now);
    }
    AuditLog.append(
        h,
        model,
        now,
        new Author(rollout.author().actor(), error),
        "rollout." + Columns.name(state),
        Map.of("rollout", rollout.id()));
  }

  private static void markDone(Handle h, UUID id) {
    h.execute(
        "UPDATE rollouts SET done = true, progress = NULL WHERE id = ? AND ended_at IS NOT NULL",
        id);
  }

  private static void warn(Handle h, UUID id, String warning) {
    String one = Columns.json(List.of(Columns.text(warning)));
    h.execute(
        "UPDATE rollouts SET warnings = warnings || ?::jsonb"
            + " WHERE id = ? AND NOT warnings @> ?::jsonb",
        one,
        id,
        one);
  }

  private static Optional<UUID> next(Handle h, long model) {
    return h.select(
            """
            SELECT id FROM rollouts WHERE model_id = ? AND NOT done AND state = 'queued'
              AND NOT EXISTS (SELECT FROM rollouts WHERE model_id = ? AND state = 'running')
            ORDER BY position LIMIT 1
            """,
            model,
            model)
        .mapTo(UUID.class)
        .findOne();
  }

  private static Optional<Rollout> repeated(
      Handle h, String model, @Nullable String key, String fingerprint) {
    return h.select(SELECT + "WHERE m.name = ? AND r.idempotency_key = ?", model, key)
        .map(
            (row, context) -> {
              if (!row.getString("fingerprint").equals(fingerprint)) {
                throw new ConflictException(
                    "The idempotency key '" + key + "' was used for another request");
              }
              return read(row);
            })
        .findOne();
  }

  private static Optional<Rollout> find(Handle h, UUID id) {
    return h.select(SELECT + "WHERE r.id = ?", id).map((row, context) -> read(row)).findOne();
  }

  private static Rollout read(ResultSet row) throws SQLException {
    String error = row.getString("error");
    return new Rollout(
        row.getObject("id", UUID.class),
        row.getLong("position"),
        row.getString("model"),
        Columns.parse(row, "request", new TypeReference<TaskRequest>() {}),
        new Author(row.getString("submitter"), row.getString("reason")),
        Columns.instant(row, "submitted_at"),
        Columns.constant(State.class, row.getString("state")),
        row.getBoolean("done"),
        Columns.integerOrNull(row, "parent"),
        Columns.integerOrNull(row, "task"),
        Columns.integerOrNull(row, "version"),
        row.getString("progress") == null
            ? null
            : Columns.parse(row, "progress", new TypeReference<StepProgress>() {}),
        Columns.parse(row, "warnings", Columns.STRINGS),
        error == null ? null : new Rollout.Failure(error, row.getBoolean("user_mistake")),
        Columns.instantOrNull(row, "ended_at"));
  }
}
