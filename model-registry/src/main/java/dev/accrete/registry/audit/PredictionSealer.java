package dev.accrete.registry.audit;

import com.google.common.collect.Lists;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.jdbc.LockedModel;
import dev.accrete.registry.jdbc.ModelRows;
import dev.accrete.registry.model.Author;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jdbi.v3.core.Handle;

/** Puts digests of batches of predictions into their model's audit chain. */
public final class PredictionSealer {

  /** Covers the model's predictions with a position above {@code after}, up to {@code through}. */
  record Seal(long after, long through, int count, String digest) {}

  /** Small enough to digest in well under a second, while the model is locked. */
  static final int MOST = 20_000;

  private static final long WRITERS = 0x7365_616cL;

  private final Database database;

  public PredictionSealer(Database database) {
    this.database = database;
  }

  /** Seals every prediction of the model that was recorded before this call. */
  public void seal(String name) {
    if (!database.call(h -> hasUnsealed(h, ModelRows.id(h, name)))) {
      return;
    }
    long settled = settledPosition(name);
    boolean more = true;
    while (more) {
      more = database.inTransaction(h -> sealNext(h, database.lock(h, name), settled)) == MOST;
    }
  }

  /** Seals one batch, and gives its size. */
  private static int sealNext(Handle h, LockedModel model, long settled) {
    Seal seal = digest(h, model.id(), sealedThrough(h, model.id()), settled);
    if (seal.count() > 0) {
      Map<String, Object> details =
          Map.of(
              "after",
              seal.after(),
              "through",
              seal.through(),
              "count",
              seal.count(),
              "digest",
              seal.digest());
      AuditLog.append(h, model, Author.SYSTEM, AuditAction.PREDICTIONS_SEALED, details);
    }
    return seal.count();
  }

  /** Makes later predictions come after those that are about to be imported from a schema. */
  public static void reservePositions(Handle h, String schema) {
    long last =
        h.select("SELECT coalesce(max(position), 0) FROM " + schema + ".predictions")
            .mapTo(long.class)
            .one();
    h.execute("SELECT pg_advisory_xact_lock(?)", WRITERS);
    h.execute(
        "SELECT setval(s, greatest(nextval(s), ?)) FROM pg_get_serial_sequence('predictions', 'position') s",
        last);
  }

  /** Must come before a transaction draws its predictions' positions. */
  public static void announceWrite(Handle h) {
    h.execute("SELECT pg_advisory_xact_lock_shared(?)", WRITERS);
  }

  /** Digests the first {@link #MOST} predictions in a range of positions, as they are now. */
  static Seal digest(Handle h, long model, long after, long through) {
    String sql =
        "SELECT * FROM predictions WHERE model_id = ? AND position > ? AND position <= ? ORDER BY position LIMIT ?";
    List<Map.Entry<Long, String>> rows =
        h.select(sql, model, after, through, MOST)
            .map((row, context) -> Map.entry(row.getLong("position"), hash(row)))
            .list();
    return new Seal(
        after,
        rows.isEmpty() ? after : rows.get(rows.size() - 1).getKey(),
        rows.size(),
        AuditLog.hash(rows.stream().map(Map.Entry::getValue).toArray(String[]::new)));
  }

  /** The hash is over the columns' text as PostgreSQL gives it, so no mapper may parse them. */
  private static String hash(ResultSet row) throws SQLException {
    List<String> fields =
        Lists.newArrayList(
            row.getString("id"),
            row.getString("version"),
            row.getObject("at", OffsetDateTime.class).toInstant().toString(),
            row.getString("caller"),
            row.getString("input"),
            row.getString("label"),
            row.getString("scores"),
            row.getString("adapters"),
            row.getString("precision"));
    List<String> doubts = new ArrayList<>();
    for (String column : List.of("confidence", "familiarity", "threshold")) {
      double value = row.getDouble(column);
      doubts.add(row.wasNull() ? "" : "%016x".formatted(Double.doubleToLongBits(value)));
    }
    // Rows of format 1 have none of them, and their seals must hold.
    if (!String.join("", doubts).isEmpty()) {
      fields.addAll(doubts);
    }
    return AuditLog.hash(fields.toArray(String[]::new));
  }

  /**
   * A position below which nothing can still appear. Transactions commit in another order than they
   * draw positions, so this waits for the writers that are under way.
   */
  private long settledPosition(String model) {
    return database.inTransaction(
        h -> {
          // New writers queue behind this wait, so one that hangs must not hold it for long.
          h.execute("SET LOCAL statement_timeout = '1s'");
          h.execute("SELECT pg_advisory_xact_lock(?)", WRITERS);
          return lastPosition(h, ModelRows.id(h, model));
        });
  }

  private static boolean hasUnsealed(Handle h, long model) {
    return lastPosition(h, model) > sealedThrough(h, model);
  }

  private static long lastPosition(Handle h, long model) {
    return h.select("SELECT coalesce(max(position), 0) FROM predictions WHERE model_id = ?", model)
        .mapTo(long.class)
        .one();
  }

  private static long sealedThrough(Handle h, long model) {
    String sql =
        "SELECT (details::jsonb->>'through')::bigint FROM audit_events WHERE model_id = ? AND action = ? ORDER BY number DESC LIMIT 1";
    String action = AuditAction.PREDICTIONS_SEALED.word();
    return h.select(sql, model, action).mapTo(long.class).findOne().orElse(0L);
  }
}
