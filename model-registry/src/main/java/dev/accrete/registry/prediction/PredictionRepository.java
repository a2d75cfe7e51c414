package dev.accrete.registry.prediction;

import dev.accrete.registry.audit.PredictionSealer;
import dev.accrete.registry.error.NotFoundException;
import dev.accrete.registry.jdbc.Columns;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.jdbc.ModelRows;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jdbi.v3.core.mapper.Nested;
import org.jdbi.v3.core.statement.PreparedBatch;
import org.jspecify.annotations.Nullable;

/** Every answer that was given. Append-only. */
public final class PredictionRepository {
  public record Score(String label, double score) {}

  /**
   * An adapter that took part; the version's other adapters were skipped. Its digest is its task's.
   */
  public record Part(int task, String part, double weight, boolean fedAllocator) {}

  /** {@code input} is the image's digest, and {@code scores} are the best, in order. */
  public record Answer(
      UUID id,
      String input,
      boolean inputKept,
      List<Score> scores,
      List<Part> adapters,
      String precision) {
    public String label() {
      return scores.get(0).label();
    }
  }

  /** One version's answers to one request, which took {@code millis} to make. */
  public record Batch(String model, int version, String caller, int millis, List<Answer> answers) {}

  public record Recorded(
      String model,
      int version,
      Instant at,
      String caller,
      @Nested Answer answer,
      @Nullable String trueLabel) {}

  /** The columns that {@link Recorded} needs, of {@code predictions p}. */
  static final String COLUMNS =
      """
      p.*, (SELECT name FROM models WHERE id = p.model_id) AS model,
        (SELECT label FROM true_labels WHERE prediction_id = p.id ORDER BY position DESC LIMIT 1) AS true_label
      """;

  private final Database database;

  public PredictionRepository(Database database) {
    this.database = database;
  }

  /** Stores the batches in one transaction: all or none. */
  public void record(List<Batch> batches) {
    database.useTransaction(
        h -> {
          Map<String, Long> models = new HashMap<>();
          PredictionSealer.announceWrite(h);
          Instant at = database.now();
          PreparedBatch rows =
              h.prepareBatch(
                  """
                  INSERT INTO predictions
                    (id, model_id, version, at, caller, input, label, scores, adapters, precision,
                     input_kept, millis)
                  VALUES (?, ?, ?, ?, ?, ?, ?, ?::jsonb, ?::jsonb, ?, ?, ?)
                  """);
          PreparedBatch parts =
              h.prepareBatch(
                  "INSERT INTO prediction_adapters (model_id, task, at, prediction_id)"
                      + " VALUES (?, ?, ?, ?)");
          for (Batch batch : batches) {
            long id = models.computeIfAbsent(batch.model(), model -> ModelRows.id(h, model));
            for (Answer answer : batch.answers()) {
              rows.add(
                  answer.id(),
                  id,
                  batch.version(),
                  at,
                  batch.caller(),
                  answer.input(),
                  answer.label(),
                  Columns.json(answer.scores()),
                  Columns.json(answer.adapters()),
                  answer.precision(),
                  answer.inputKept(),
                  batch.millis());
              answer.adapters().forEach(part -> parts.add(id, part.task(), at, answer.id()));
            }
          }
          rows.execute();
          parts.execute();
        });
  }

  public Recorded get(UUID id) {
    return database
        .find(Recorded.class, "SELECT " + COLUMNS + " FROM predictions p WHERE p.id = ?", id)
        .orElseThrow(() -> new NotFoundException("There is no prediction " + id));
  }
}
