package dev.accrete.registry.lifecycle;

import dev.accrete.registry.jdbc.Columns;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.model.Page;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What was live, when, and who put it there. */
public final class AliasHistory {
  /**
   * One version's time as the live one.
   *
   * @param event the number of the audit event that began it
   * @param until null while it lasts
   */
  public record Spell(
      long event,
      int version,
      Instant since,
      @Nullable Instant until,
      String action,
      String actor,
      @Nullable String reason) {}

  private static final String SELECT =
      """
      SELECT * FROM (
        SELECT e.*, m.version, lead(e.at) OVER (ORDER BY e.number) AS until FROM alias_moves m
        JOIN audit_events e ON e.model_id = m.model_id AND e.number = m.event
        WHERE m.model_id = ? AND m.alias = 'live') spells
      """;

  private final Database database;

  public AliasHistory(Database database) {
    this.database = database;
  }

  /** Oldest first. */
  public Page<Spell> list(String model, long after, int limit) {
    return database.call(
        h ->
            Page.of(
                h.select(
                        SELECT + "WHERE number > ? ORDER BY number LIMIT ?",
                        ModelRepository.id(h, model),
                        after,
                        limit + 1)
                    .map((row, context) -> read(row))
                    .list(),
                limit,
                Spell::event));
  }

  public Optional<Spell> at(String model, Instant time) {
    return database.call(
        h ->
            h.select(
                    SELECT + "WHERE at <= ? ORDER BY number DESC LIMIT 1",
                    ModelRepository.id(h, model),
                    time)
                .map((row, context) -> read(row))
                .findOne());
  }

  private static Spell read(ResultSet row) throws SQLException {
    return new Spell(
        row.getLong("number"),
        row.getInt("version"),
        Columns.instant(row, "at"),
        Columns.instantOrNull(row, "until"),
        row.getString("action"),
        row.getString("actor"),
        row.getString("reason"));
  }
}
