package dev.accrete.registry.lifecycle;

import dev.accrete.registry.audit.AuditAction;
import dev.accrete.registry.audit.AuditLog;
import dev.accrete.registry.error.NotFoundException;
import dev.accrete.registry.jdbc.Columns;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.jdbc.LockedModel;
import dev.accrete.registry.model.Author;
import dev.accrete.registry.model.ModelPatterns;
import dev.accrete.registry.model.NamedConstant;
import dev.accrete.registry.model.Page;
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
    String sql =
        "INSERT INTO schedules (id, model_id, definition, creator, created_at, state) VALUES (?, ?, ?::jsonb, ?, ?, 'active')";
    database.useTransaction(
        h -> {
          LockedModel model = new ModelRepository(database).createAndLock(h, name, author.actor());
          h.execute(sql, id, model.id(), Columns.json(definition), author.actor(), model.now());
          Map<String, Object> details = Map.of("schedule", id, "definition", definition);
          AuditLog.append(h, model, author, AuditAction.SCHEDULE_CREATED, details);
        });
    return get(id);
  }

  public Schedule change(UUID id, State state, Author author) {
    String sql = "UPDATE schedules SET state = ? WHERE id = ? AND state NOT IN (?, 'deleted')";
    AuditAction action =
        switch (state) {
          case ACTIVE -> AuditAction.SCHEDULE_RESUMED;
          case PAUSED -> AuditAction.SCHEDULE_PAUSED;
          case DELETED -> AuditAction.SCHEDULE_DELETED;
        };
    Schedule before = get(id);
    return database.inTransaction(
        h -> {
          LockedModel model = database.lock(h, before.model());
          if (h.execute(sql, state.word(), id, state.word()) == 1) {
            AuditLog.append(h, model, author, action, Map.of("schedule", id));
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
  public Page<Schedule> list(ModelPatterns visible, @Nullable String model, long after, int limit) {
    String ofModel = model == null ? "" : " AND m.id = " + database.modelId(model, visible);
    String sql =
        SELECT
            + "WHERE state <> 'deleted' AND position > ? AND m.name ~ ?"
            + ofModel
            + " ORDER BY position";
    return database.page(Schedule.class, Schedule::position, limit, sql, after, visible.regex());
  }

  public void recordRun(UUID id, @Nullable String error) {
    String sql = "UPDATE schedules SET last_run_at = ?, last_error = ? WHERE id = ?";
    database.execute(sql, database.now(), error == null ? null : Columns.text(error), id);
  }

  private static Optional<Schedule> find(Handle h, UUID id) {
    return h.select(SELECT + "WHERE s.id = ?", id).mapTo(Schedule.class).findOne();
  }
}
