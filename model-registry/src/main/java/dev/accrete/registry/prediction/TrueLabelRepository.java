package dev.accrete.registry.prediction;

import dev.accrete.registry.error.NotFoundException;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.lifecycle.ModelRepository;
import dev.accrete.registry.model.Page;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;

/** The true labels that callers report. A later report of one prediction corrects the earlier. */
public final class TrueLabelRepository {
  public record OfClass(String label, long reported, long correct, double accuracy) {}

  /** How a version did on the predictions whose true label is known, by true label. */
  public record OfVersion(
      int version, long reported, long correct, double accuracy, List<OfClass> classes) {}

  private final Database database;

  public TrueLabelRepository(Database database) {
    this.database = database;
  }

  /** Gives whether the prediction was right. */
  public boolean report(UUID prediction, String label, String reporter) {
    return database.inTransaction(
        h ->
            h.select(
                    """
            INSERT INTO true_labels (prediction_id, model_id, version, label, correct, at, reporter)
            SELECT id, model_id, version, ?, label = ?, ?, ? FROM predictions WHERE id = ?
            RETURNING correct
            """,
                    label,
                    label,
                    database.now(),
                    reporter,
                    prediction)
                .mapTo(boolean.class)
                .findOne()
                .orElseThrow(() -> new NotFoundException("There is no prediction " + prediction)));
  }

  /** By version, oldest first. */
  public Page<OfVersion> accuracy(String model, long after, int limit) {
    Map<Integer, List<OfClass>> byVersion = new TreeMap<>();
    database
        .call(
            h ->
                h.select(
                        """
                SELECT version, label, count(*), count(*) FILTER (WHERE correct) FROM (
                  SELECT DISTINCT ON (prediction_id) version, label, correct FROM true_labels
                  WHERE model_id = ? AND version > ? ORDER BY prediction_id, position DESC) latest
                GROUP BY version, label ORDER BY label
                """,
                        ModelRepository.id(h, model),
                        after)
                    .map(
                        (row, context) ->
                            Map.entry(
                                row.getInt(1),
                                new OfClass(
                                    row.getString(2),
                                    row.getLong(3),
                                    row.getLong(4),
                                    row.getDouble(4) / row.getLong(3))))
                    .list())
        .forEach(
            row ->
                byVersion
                    .computeIfAbsent(row.getKey(), version -> new ArrayList<>())
                    .add(row.getValue()));
    return Page.of(
        byVersion.entrySet().stream()
            .map(version -> total(version.getKey(), version.getValue()))
            .toList(),
        limit,
        OfVersion::version);
  }

  private static OfVersion total(int version, List<OfClass> classes) {
    long reported = classes.stream().mapToLong(OfClass::reported).sum();
    long correct = classes.stream().mapToLong(OfClass::correct).sum();
    return new OfVersion(version, reported, correct, (double) correct / reported, classes);
  }
}
