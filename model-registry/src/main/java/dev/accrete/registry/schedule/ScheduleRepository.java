package dev.accrete.registry.schedule;

import com.fasterxml.jackson.core.type.TypeReference;
import dev.accrete.registry.audit.AuditLog;
import dev.accrete.registry.error.NotFoundException;
import dev.accrete.registry.jdbc.Columns;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.lifecycle.ModelRepository;
import dev.accrete.registry.model.Author;
import dev.accrete.registry.model.NamedConstant;
import dev.accrete.registry.model.Page;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.UUID;
import org.jdbi.v3.core.Handle;
import org.jspecify.annotations.Nullable;

/**
 * Recurring rollouts. Temporal keeps the time for them; what they are, and whether they run, is
 * here.
 */
public final class ScheduleRepository {
  public enum State implements NamedConstant {
    ACTIVE,
    PAUSED,
    DELETED
  }

  /** What a schedule watches, when it looks, and how it learns what it finds. */
  public record Definition(
      String source,
      String cron,
      String timeZone,
      SortedMap<String, String> recipe,
      @Nullable String backbone,
      boolean promotes) {}

  /** {@code lastError} is what went wrong when it last looked, if anything did. */
  public record Schedule(
      UUID id,
      long position,
      String model,
      Definition definition,
      String creator,
      Instant createdAt,
      State state,
      @Nullable Instant lastRunAt,
      @Nullable String lastError) {}

  private static final String SELECT =
      "SELECT s.*, m.name AS model FROM schedules s JOIN models m ON m.id = s.model_id ";

  private final Database database;

  public ScheduleRepository(Database database) {
    this.database = database;
  }

  /** Creates the model too, if need be. */
  public Schedule create(UUID id, String name, Definition definition, Author author) {
    database.useTransaction(
        h -> {
          Instant now = database.now();
          ModelRepository.Locked model =
              ModelRepository.createAndLock(h, name, author.actor(), now);
          h.execute(
              "INSERT INTO schedules (id, model_id, definition, creator, created_at, state) VALUES (?, ?, ?::jsonb, ?, ?, 'active')",
              id,
              model.id(),
              Columns.json(definition),
              author.actor(),
              now);
          AuditLog.append(
              h,
              model,
              now,
              author,
              "schedule.created",
              Map.of("schedule", id, "definition", definition));
        });
    return get(id);
  }

  public Schedule change(UUID id, State state, Author author) {
    Schedule before = get(id);
    return database.inTransaction(
        h -> {
          ModelRepository.Locked model = ModelRepository.lock(h, before.model());
          if (h.execute(
                  "UPDATE schedules SET state = ? WHERE id = ? AND state NOT IN (?, 'deleted')",
                  state.word(),
                  id,
                  state.word())
              == 1) {
            AuditLog.append(
                h,
                model,
                database.now(),
                author,
                state == State.ACTIVE ? "schedule.resumed" : "schedule." + state.word(),
                Map.of("schedule", id));
          }
          return find(h, id).orElseThrow();
        });
  }

  public Schedule get(UUID id) {
    return find(id)
        .filter(schedule -> schedule.state() != State.DELETED)
        .orElseThrow(() -> new NotFoundException("There is no schedule " + id));
  }

  /** Also finds one that was deleted. */
  public Optional<Schedule> find(UUID id) {
    return database.call(h -> find(h, id));
  }

  /** Those of one model or of all, oldest first, without the deleted ones. */
  public Page<Schedule> list(@Nullable String model, long after, int limit) {
    return database.call(
        h ->
            Page.of(
                h.select(
                        SELECT
                            + "WHERE state <> 'deleted' AND position > ?"
                            + (model == null ? "" : " AND m.id = " + ModelRepository.id(h, model))
                            + " ORDER BY position LIMIT ?",
                        after,
                        limit + 1)
                    .map((row, context) -> read(row))
                    .list(),
                limit,
                Schedule::position));
  }

  public void recordRun(UUID id, @Nullable String error) {
    database.useTransaction(
        h ->
            h.execute(
                "UPDATE schedules SET last_run_at = ?, last_error = ? WHERE id = ?",
                database.now(),
                error == null ? null : Columns.text(error),
                id));
  }

  private static Optional<Schedule> find(Handle h, UUID id) {
    return h.select(SELECT + "WHERE s.id = ?", id).map((row, context) -> read(row)).findOne();
  }

  private static Schedule read(ResultSet row) throws SQLException {
    return new Schedule(
        row.getObject("id", UUID.class),
        row.getLong("position"),
        row.getString("model"),
        Columns.parse(row, "definition", new TypeReference<Definition>() {}),
        row.getString("creator"),
        Columns.instant(row, "created_at"),
        Columns.constant(State.class, row.getString("state")),
        Columns.instantOrNull(row, "last_run_at"),
        row.getString("last_error"));
  }
}
