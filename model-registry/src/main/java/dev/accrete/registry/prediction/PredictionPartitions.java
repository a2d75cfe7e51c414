package dev.accrete.registry.prediction;

import dev.accrete.registry.jdbc.Database;
import java.sql.SQLException;
import java.time.YearMonth;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.JdbiException;

/**
 * Keeps a partition of the predictions ready for each coming month, and drops those that expiry has
 * emptied.
 */
public final class PredictionPartitions {
  private static final int MONTHS_AHEAD = 3;
  private static final long MAINTAINERS = 0x7061_7274L;
  private static final String LOCK_NOT_AVAILABLE = "55P03";
  private static final DateTimeFormatter SUFFIX =
      DateTimeFormatter.ofPattern("'_before_'uuuu'_'MM", Locale.ROOT);

  private final Database database;

  public PredictionPartitions(Database database) {
    this.database = database;
  }

  /** What a long reader, such as a backup, is in the way of is left for the next time. */
  public void maintain() {
    YearMonth now = YearMonth.from(database.now().atOffset(ZoneOffset.UTC));
    for (int ahead = 1; ahead <= MONTHS_AHEAD; ahead++) {
      YearMonth end = now.plusMonths(ahead);
      unlessBusy(h -> add(h, end));
    }
    database.call(PredictionPartitions::ends).stream()
        .filter(end -> end.isBefore(now))
        .forEach(end -> unlessBusy(h -> dropIfEmpty(h, SUFFIX.format(end))));
  }

  private static void add(Handle h, YearMonth end) {
    String from = end.minusMonths(1) + "-01T00:00Z";
    String to = end + "-01T00:00Z";
    // A month whose rows have begun to arrive without a partition stays in the default one.
    if (ends(h).stream().allMatch(end::isAfter)
        && !exists(h, "predictions_other WHERE at >= '%s' AND at < '%s'".formatted(from, to))) {
      h.execute(
          "SELECT add_prediction_partition(?, ?)",
          SUFFIX.format(end),
          "FOR VALUES FROM ('%s') TO ('%s')".formatted(from, to));
    }
  }

  private static void dropIfEmpty(Handle h, String suffix) {
    if (ends(h).contains(YearMonth.parse(suffix, SUFFIX)) && !exists(h, "predictions" + suffix)) {
      h.execute("LOCK TABLE ONLY predictions, ONLY prediction_adapters");
      if (!exists(h, "predictions" + suffix)) {
        h.execute("DROP TABLE predictions%s, prediction_adapters%1$s".formatted(suffix));
      }
    }
  }

  private static List<YearMonth> ends(Handle h) {
    String sql =
        "SELECT substr(relname, length('predictions') + 1) FROM pg_inherits JOIN pg_class ON oid = inhrelid WHERE inhparent = 'predictions'::regclass AND relname LIKE '%before%'";
    return h.select(sql).mapTo(String.class).map(suffix -> YearMonth.parse(suffix, SUFFIX)).list();
  }

  private static boolean exists(Handle h, String rows) {
    return h.select("SELECT EXISTS (SELECT FROM " + rows + ")").mapTo(boolean.class).one();
  }

  /** Predictions queue behind a wait for these tables, so it must be short. */
  private void unlessBusy(Consumer<Handle> change) {
    try {
      database.useTransaction(
          h -> {
            h.execute("SELECT pg_advisory_xact_lock(?)", MAINTAINERS);
            h.execute("SET LOCAL lock_timeout = '200ms'");
            change.accept(h);
          });
    } catch (JdbiException e) {
      if (!(e.getCause() instanceof SQLException cause
          && LOCK_NOT_AVAILABLE.equals(cause.getSQLState()))) {
        throw e;
      }
    }
  }
}
