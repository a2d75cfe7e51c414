package dev.accrete.registry.audit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.hash.Hashing;
import dev.accrete.registry.jdbc.Columns;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.jdbc.LockedModel;
import dev.accrete.registry.jdbc.ModelRows;
import dev.accrete.registry.model.Author;
import dev.accrete.registry.model.Page;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jdbi.v3.core.Handle;
import org.jspecify.annotations.Nullable;

/** Who did what, when and why: one append-only hash chain a model. */
public final class AuditLog {
  /** One link of the chain. {@code details} is a JSON object, as the text that was hashed. */
  public record Event(
      long number,
      Instant at,
      String actor,
      String action,
      @Nullable String reason,
      String details,
      String previous,
      String hash) {

    public JsonNode parsedDetails() {
      return Columns.tree(details, "details");
    }

    /** What {@code hash} must be, given the other fields. */
    String expectedHash(String model) {
      return AuditLog.hash(
          previous,
          model,
          Long.toString(number),
          at.toString(),
          actor,
          action,
          requireNonNullElse(reason, ""),
          details);
    }
  }

  /** The digest of each rollout's rows in {@code task_labels}, as its submission's event has it. */
  public static final String TASK_LABEL_DIGESTS =
      """
      SELECT rollout_id, encode(sha256(convert_to(string_agg(
          jsonb_build_array(prediction_id, input, label, labelled_by, evaluation)::text,
          '' ORDER BY prediction_id), 'UTF8')), 'hex') AS digest
      FROM task_labels WHERE model_id = ? GROUP BY rollout_id
      """;

  /** The digest of each ended job's state and outcomes, as its last event has it. */
  public static final String JOB_DIGESTS =
      """
      SELECT id, encode(sha256(convert_to(concat_ws(' ', state, images, answered, failed), 'UTF8') || coalesce((
        SELECT string_agg(sha256(convert_to(jsonb_build_array(number, key, prediction_id, error)::text, 'UTF8')), '' ORDER BY number)
        FROM job_images WHERE job_id = jobs.id), '')), 'hex') AS digest
      FROM jobs WHERE model_id = ? AND ended_at IS NOT NULL
      """;

  static final String START = "0".repeat(64);

  private final Database database;

  public AuditLog(Database database) {
    this.database = database;
  }

  public Page<Event> list(String model, long after, int limit) {
    return database.call(
        h -> Page.of(read(h, ModelRows.id(h, model), after, limit + 1), limit, Event::number));
  }

  /** Newest first, from the one before {@code before}. Seals are many, and can be left out. */
  public Page<Event> latest(String model, long before, boolean withSeals, int limit) {
    String sql =
        "SELECT * FROM audit_events WHERE model_id = ? AND number < ? AND (? OR action <> ?) ORDER BY number DESC";
    String seal = AuditAction.PREDICTIONS_SEALED.word();
    return database.page(
        Event.class, Event::number, limit, sql, database.modelId(model), before, withSeals, seal);
  }

  /** Adds an event in the transaction that makes its change, and gives its number. */
  public static long append(
      Handle h, LockedModel model, Author author, AuditAction action, Map<String, ?> details) {
    String last = "SELECT * FROM audit_events WHERE model_id = ? ORDER BY number DESC LIMIT 1";
    Optional<Event> head = h.select(last, model.id()).mapTo(Event.class).findOne();
    long number = head.map(Event::number).orElse(0L) + 1;
    String previous = head.map(Event::hash).orElse(START);
    String json = Columns.json(details);
    String hash =
        new Event(
                number,
                model.now(),
                author.actor(),
                action.word(),
                author.reason(),
                json,
                previous,
                "")
            .expectedHash(model.name());
    h.execute(
        """
        INSERT INTO audit_events (model_id, number, at, actor, action, reason, details, previous, hash)
        VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)
        """,
        model.id(),
        number,
        model.now(),
        author.actor(),
        action.word(),
        author.reason(),
        json,
        previous,
        hash);
    return number;
  }

  /** Up to {@code limit} of a model's events, in order, from the one after {@code after}. */
  static List<Event> read(Handle h, long model, long after, int limit) {
    String sql =
        "SELECT * FROM audit_events WHERE model_id = ? AND number > ? ORDER BY number LIMIT ?";
    return h.select(sql, model, after, limit).mapTo(Event.class).list();
  }

  /** SHA-256 over the fields as netstrings, so that no text can move from one to the next. */
  static String hash(String... fields) {
    StringBuilder text = new StringBuilder();
    for (String field : fields) {
      text.append(field.getBytes(UTF_8).length).append(':').append(field).append(',');
    }
    return Hashing.sha256().hashString(text, UTF_8).toString();
  }
}
