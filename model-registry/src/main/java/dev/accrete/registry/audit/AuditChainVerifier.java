package dev.accrete.registry.audit;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.registry.audit.AuditLog.Event;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.jdbc.ModelRows;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.transaction.TransactionIsolationLevel;
import org.jspecify.annotations.Nullable;

/** Recomputes a model's audit chain, and holds the other tables to what the chain says. */
public final class AuditChainVerifier {
  /** An event that vouches for all before it. Written as {@code NUMBER:HASH}. */
  public record Head(long number, String hash) {
    public static Optional<Head> parse(String text) {
      Matcher parts =
          Pattern.compile("([1-9][0-9]{0,17}):([0-9a-f]{64})")
              .matcher(text.strip().toLowerCase(Locale.ROOT));
      return parts.matches()
          ? Optional.of(new Head(Long.parseLong(parts.group(1)), parts.group(2)))
          : Optional.empty();
    }

    @Override
    public String toString() {
      return number + ":" + hash;
    }
  }

  /** {@code predictions} counts those that are sealed. */
  public record Result(Head head, long predictions, List<String> problems) {}

  private static final int EVENTS_PER_READ = 1_000;

  private final Database database;

  public AuditChainVerifier(Database database) {
    this.database = database;
  }

  /** Given an earlier head, it also finds a chain that was cut or rewritten since. */
  public Result run(String model, @Nullable Head earlier) {
    return database.call(
        handle ->
            handle.inTransaction(
                TransactionIsolationLevel.REPEATABLE_READ, h -> new Walk(h, model).toEnd(earlier)));
  }

  /** One pass over one snapshot of the database. */
  private static final class Walk {
    private final Handle h;
    private final String model;
    private final long id;
    private final List<String> problems = new ArrayList<>();
    private final ExpectedState expected = new ExpectedState();
    private Head head = new Head(0, AuditLog.START);
    private long sealed;
    private long sealedThrough;

    Walk(Handle h, String model) {
      this.h = h;
      this.model = model;
      this.id = ModelRows.id(h, model);
    }

    Result toEnd(@Nullable Head earlier) {
      boolean found = false;
      for (List<Event> events = next(); !events.isEmpty(); events = next()) {
        for (Event event : events) {
          link(event);
          found |= head.equals(earlier);
        }
      }
      if (earlier != null && !found) {
        problems.add(
            earlier.number() > head.number()
                ? "The chain was cut: it ends at event %d, and the earlier head is event %d"
                    .formatted(head.number(), earlier.number())
                : "The chain was rewritten: event %d does not have the earlier head's hash"
                    .formatted(earlier.number()));
      }
      problems.addAll(expected.differences(h, id));
      compareSealedCount();
      compareAdapterIndex();
      return new Result(head, sealed, problems);
    }

    private List<Event> next() {
      return AuditLog.read(h, id, head.number(), EVENTS_PER_READ);
    }

    private void link(Event event) {
      if (event.number() != head.number() + 1) {
        problems.add(
            "Audit events are missing between %d and %d".formatted(head.number(), event.number()));
      } else if (!event.previous().equals(head.hash())) {
        problems.add(
            "Audit event %d does not follow from the one before it".formatted(event.number()));
      }
      if (event.expectedHash(model).equals(event.hash())) {
        note(event, event.parsedDetails());
      } else {
        problems.add(
            "Audit event %d was changed: it does not match its hash".formatted(event.number()));
      }
      head = new Head(event.number(), event.hash());
    }

    private void note(Event event, JsonNode details) {
      expected.note(event, details);
      if (event.action().equals(AuditAction.PREDICTIONS_SEALED.word())) {
        sealedThrough = details.path("through").asLong();
        PredictionSealer.Seal now =
            PredictionSealer.digest(h, id, details.path("after").asLong(), sealedThrough);
        sealed += now.count();
        if (!now.digest().equals(details.path("digest").asText())) {
          problems.add(
              "The predictions that audit event %d sealed were changed: it covered %d, and there are %d"
                  .formatted(event.number(), details.path("count").asInt(), now.count()));
        }
      }
    }

    /** A row that was given a position among or before the sealed ones would never be sealed. */
    private void compareSealedCount() {
      String sql = "SELECT count(*) FROM predictions WHERE model_id = ? AND position <= ?";
      long rows = h.select(sql, id, sealedThrough).mapTo(long.class).one();
      if (rows > sealed) {
        problems.add(
            "%d predictions lie among the sealed ones, and no seal covers them"
                .formatted(rows - sealed));
      }
    }

    /** Rows that are missing there would hide predictions from a search by adapter. */
    private void compareAdapterIndex() {
      String sql =
          """
          SELECT (SELECT coalesce(sum(jsonb_array_length(adapters)), 0) FROM predictions WHERE model_id = ?)
            - (SELECT count(*) FROM prediction_adapters WHERE model_id = ?)
          """;
      long missing = h.select(sql, id, id).mapTo(long.class).one();
      if (missing != 0) {
        problems.add(
            "The index of predictions by adapter has %d rows too %s"
                .formatted(Math.abs(missing), missing > 0 ? "few" : "many"));
      }
    }
  }
}
