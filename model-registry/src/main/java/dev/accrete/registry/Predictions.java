package dev.accrete.registry;

import com.fasterxml.jackson.core.type.TypeReference;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.jdbi.v3.core.statement.PreparedBatch;
import org.jspecify.annotations.Nullable;

/** Every answer that was given. Append-only. */
public final class Predictions {
  public record Score(String label, double score) {}

  /**
   * An adapter that took part; the version's other adapters were skipped. Its digest is its task's.
   */
  public record Part(int task, String part, double weight, boolean fedAllocator) {}

  /** {@code input} is the image's digest, and {@code scores} are the best, in order. */
  public record Answer(
      UUID id, String input, List<Score> scores, List<Part> adapters, String precision) {}

  /** One request's answers. */
  public record Batch(String model, int version, String caller, List<Answer> answers) {}

  public record Recorded(int version, Instant at, String caller, Answer answer) {}

  private final Database database;

  Predictions(Database database) {
    this.database = database;
  }

  /** Stores the batches in one transaction: all or none. */
  public void record(List<Batch> batches) {
    database.useTransaction(
        h -> {
          Map<String, Long> models = new HashMap<>();
          Instant at = database.now();
          PreparedBatch rows =
              h.prepareBatch(
                  """
                  INSERT INTO predictions
                    (id, model_id, version, at, caller, input, label, scores, adapters, precision)
                  VALUES (?, ?, ?, ?, ?, ?, ?, ?::jsonb, ?::jsonb, ?)
                  """);
          PreparedBatch parts =
              h.prepareBatch(
                  "INSERT INTO prediction_adapters (model_id, task, at, prediction_id)"
                      + " VALUES (?, ?, ?, ?)");
          for (Batch batch : batches) {
            long id = models.computeIfAbsent(batch.model(), model -> Models.id(h, model));
            for (Answer answer : batch.answers()) {
              rows.add(
                  answer.id(),
                  id,
                  batch.version(),
                  at,
                  batch.caller(),
                  answer.input(),
                  answer.scores().get(0).label(),
                  Columns.json(answer.scores()),
                  Columns.json(answer.adapters()),
                  answer.precision());
              answer.adapters().forEach(part -> parts.add(id, part.task(), at, answer.id()));
            }
          }
          rows.execute();
          parts.execute();
        });
  }

  public Optional<Recorded> find(UUID id) {
    return database.call(
        h ->
            h.select("SELECT * FROM predictions WHERE id = ?", id)
                .map((row, context) -> read(row))
                .findOne());
  }

  /** The predictions that a task's adapter took part in, by time, following {@code after}. */
  public List<Recorded> withAdapter(String model, int task, @Nullable Recorded after, int limit) {
    return database.call(
        h ->
            h.select(
                    """
                    SELECT p.* FROM (
                      SELECT prediction_id FROM prediction_adapters
                      WHERE model_id = ? AND task = ? AND (at, prediction_id) > (?, ?)
                      ORDER BY at, prediction_id LIMIT ?) page
                    JOIN predictions p ON p.id = page.prediction_id ORDER BY p.at, p.id
                    """,
                    Models.id(h, model),
                    task,
                    after == null ? Instant.EPOCH : after.at(),
                    after == null ? new UUID(0, 0) : after.answer().id(),
                    limit)
                .map((row, context) -> read(row))
                .list());
  }

  private static Recorded read(ResultSet row) throws SQLException {
    return new Recorded(
        row.getInt("version"),
        Columns.instant(row, "at"),
        row.getString("caller"),
        new Answer(
            row.getObject("id", UUID.class),
            row.getString("input"),
            Columns.parse(row, "scores", new TypeReference<List<Score>>() {}),
            Columns.parse(row, "adapters", new TypeReference<List<Part>>() {}),
            row.getString("precision")));
  }
}
