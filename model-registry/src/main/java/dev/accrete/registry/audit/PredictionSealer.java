package dev.accrete.registry.audit;

import dev.accrete.registry.jdbc.Columns;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.lifecycle.ModelRepository;
import dev.accrete.registry.model.Author;
import java.util.List;
import java.util.Map;
import org.jdbi.v3.core.Handle;

/** Puts digests of batches of predictions into their model's audit chain. */
public final class PredictionSealer {
  static final String ACTION = "predictions.sealed";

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
    if (!database.call(h -> hasUnsealed(h, ModelRepository.id(h, name)))) {
      return;
    }
    long settled = settledPosition(name);
    boolean more = true;
    while (more) {
      more =
          database.inTransaction(
              h -> {
                ModelRepository.Locked model = ModelRepository.lock(h, name);
                Seal seal = digest(h, model.id(), sealedThrough(h, model.id()), settled);
                if (seal.count() > 0) {
                  AuditLog.append(
                      h,
                      model,
                      database.now(),
                      Author.SYSTEM,
                      ACTION,
                      Map.of(
                          "after",
                          seal.after(),
                          "through",
                          seal.through(),
                          "count",
                          seal.count(),
                          "digest",
                          seal.digest()));
                }
                return seal.count() == MOST;
              });
    }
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
    List<Map.Entry<Long, String>> rows =
        h.select(
                "SELECT * FROM predictions WHERE model_id = ? AND position > ? AND position <= ? ORDER BY position LIMIT ?",
                model,
                after,
                through,
                MOST)
            .map(
                (row, context) ->
                    Map.entry(
                        row.getLong("position"),
                        AuditLog.hash(
                            row.getString("id"),
                            row.getString("version"),
                            Columns.instant(row, "at").toString(),
                            row.getString("caller"),
                            row.getString("input"),
                            row.getString("label"),
                            row.getString("scores"),
                            row.getString("adapters"),
                            row.getString("precision"))))
            .list();
    return new Seal(
        after,
        rows.isEmpty() ? after : rows.get(rows.size() - 1).getKey(),
        rows.size(),
        AuditLog.hash(rows.stream().map(Map.Entry::getValue).toArray(String[]::new)));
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
          return lastPosition(h, ModelRepository.id(h, model));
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
    return h.select(
            "SELECT (details::jsonb->>'through')::bigint FROM audit_events WHERE model_id = ? AND action = ? ORDER BY number DESC LIMIT 1",
            model,
            ACTION)
        .mapTo(long.class)
        .findOne()
        .orElse(0L);
  }
}
