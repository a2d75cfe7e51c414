package dev.accrete.registry.lifecycle;

import dev.accrete.registry.audit.AuditLog;
import dev.accrete.registry.error.ConflictException;
import dev.accrete.registry.error.NotFoundException;
import dev.accrete.registry.jdbc.Columns;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.model.Author;
import dev.accrete.registry.model.Page;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jdbi.v3.core.Handle;
import org.jspecify.annotations.Nullable;

/** The names under which versions are kept. A model's first rollout creates it, if need be. */
public final class ModelRepository {
  /** {@code live} is the number of the version that serves. */
  public record Model(String name, @Nullable Integer live, Instant createdAt) {}

  /** A model whose row this transaction has locked. */
  public record Locked(long id, String name) {}

  private static final String SELECT =
      """
      SELECT m.name, m.created_at, a.version FROM models m
      LEFT JOIN aliases a ON a.model_id = m.id AND a.name = 'live'
      """;

  private final Database database;

  public ModelRepository(Database database) {
    this.database = database;
  }

  public Model get(String name) {
    return database.call(
        h ->
            h.select(SELECT + "WHERE m.name = ?", name)
                .map((row, context) -> read(row))
                .findOne()
                .orElseThrow(() -> unknown(name)));
  }

  /** In order of name, from the one after {@code after}. */
  public Page<Model> list(String after, int limit) {
    return database.call(
        h ->
            Page.of(
                h.select(SELECT + "WHERE m.name > ? ORDER BY m.name LIMIT ?", after, limit + 1)
                    .map((row, context) -> read(row))
                    .list(),
                limit,
                Model::name));
  }

  /** Makes a model with no task, so that a policy can bind its first. */
  public Model create(String name, Author author) {
    database.useTransaction(
        h -> {
          if (!insert(h, name, author, database.now())) {
            throw new ConflictException("There is a model '" + name + "' already");
          }
        });
    return get(name);
  }

  /** Every model's name. */
  public List<String> names() {
    return database.call(
        h -> h.select("SELECT name FROM models ORDER BY name").mapTo(String.class).list());
  }

  public static long id(Handle h, String name) {
    return h.select("SELECT id FROM models WHERE name = ?", name)
        .mapTo(long.class)
        .findOne()
        .orElseThrow(() -> unknown(name));
  }

  /** Holds off other changes to the model until the transaction ends. Readers do not wait. */
  public static Locked lock(Handle h, String name) {
    return h.select("SELECT id FROM models WHERE name = ? FOR NO KEY UPDATE", name)
        .mapTo(long.class)
        .findOne()
        .map(id -> new Locked(id, name))
        .orElseThrow(() -> unknown(name));
  }

  public static Locked createAndLock(Handle h, String name, String actor, Instant now) {
    insert(h, name, new Author(actor, null), now);
    return lock(h, name);
  }

  private static boolean insert(Handle h, String name, Author author, Instant now) {
    int created =
        h.execute(
            "INSERT INTO models (name, created_at) VALUES (?, ?) ON CONFLICT DO NOTHING",
            name,
            now);
    if (created == 1) {
      AuditLog.append(h, lock(h, name), now, author, "model.created", Map.of());
    }
    return created == 1;
  }

  private static Model read(ResultSet row) throws SQLException {
    return new Model(
        row.getString("name"),
        Columns.integerOrNull(row, "version"),
        Columns.instant(row, "created_at"));
  }

  static NotFoundException unknown(String name) {
    return new NotFoundException("There is no model '" + name + "'");
  }
}
