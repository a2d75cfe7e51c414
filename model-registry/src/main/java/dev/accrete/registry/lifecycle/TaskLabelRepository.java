package dev.accrete.registry.lifecycle;

import dev.accrete.registry.audit.Fact;
import dev.accrete.registry.error.ConflictException;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.jdbc.LockedModel;
import dev.accrete.registry.jdbc.ModelRows;
import dev.accrete.registry.model.TaskLabel;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.mapper.reflect.ColumnName;
import org.jdbi.v3.core.statement.PreparedBatch;

/** Which labelled predictions each rollout was given, and which are still to be learned. */
public final class TaskLabelRepository {

  /** A kept image, with the latest true label that anyone gave it. */
  public record Labelled(
      @ColumnName("prediction_id") UUID prediction,
      String input,
      String label,
      String reporter,
      Instant at) {}

  /** The inputs of the live version's tasks and of unfinished rollouts, through any retries. */
  private static final String TAKEN =
      """
      WITH RECURSIVE taken (id, retry_of) AS (
        SELECT r.id, r.retry_of FROM rollouts r
        WHERE r.model_id = :model AND (r.ended_at IS NULL OR r.id IN (
          SELECT t.rollout_id FROM aliases a
          JOIN versions v ON v.model_id = a.model_id AND v.number = a.version
          JOIN tasks t ON t.model_id = v.model_id AND v.tasks @> to_jsonb(t.number)
          WHERE a.model_id = :model AND a.name = 'live'))
        UNION SELECT r.id, r.retry_of FROM rollouts r JOIN taken ON r.id = taken.retry_of)
      SELECT input FROM task_labels WHERE rollout_id IN (SELECT id FROM taken)
      """;

  private final Database database;

  public TaskLabelRepository(Database database) {
    this.database = database;
  }

  /** Those that no task of the live version has had, and no rollout is at, by their digests. */
  public List<Labelled> unlearned(String model) {
    String sql =
        """
        SELECT DISTINCT ON (p.input) p.input, l.prediction_id, l.label, l.reporter, l.at
        FROM true_labels l JOIN predictions p ON p.id = l.prediction_id
        WHERE l.model_id = :model AND p.input NOT IN (%s)
          AND EXISTS (SELECT FROM predictions WHERE model_id = :model AND input = p.input AND input_kept)
        ORDER BY p.input, l.position DESC
        """
            .formatted(TAKEN);
    return database.call(
        h -> h.createQuery(sql).bind("model", ModelRows.id(h, model)).mapTo(Labelled.class).list());
  }

  /** Of the rollouts that first brought their images. */
  public Map<UUID, List<TaskLabel>> of(List<UUID> rollouts) {
    return database.byRollout(
        TaskLabel.class,
        "SELECT * FROM task_labels WHERE rollout_id = ANY (?) ORDER BY label, prediction_id",
        rollouts);
  }

  /** Refuses a retry of labelled images that another rollout has learned since, or is at. */
  static void requireFree(Handle h, LockedModel model, UUID rollout) {
    String sql = "SELECT input FROM task_labels WHERE rollout_id = ?";
    requireFree(h, model, h.select(sql, rollout).mapTo(String.class).list());
  }

  private static void requireFree(Handle h, LockedModel model, List<String> inputs) {
    if (!inputs.isEmpty()
        && !Collections.disjoint(
            h.createQuery(TAKEN).bind("model", model.id()).mapTo(String.class).set(), inputs)) {
      throw new ConflictException("Another rollout has taken these labelled images");
    }
  }

  /** Gives the digest of the rows, for the audit event. */
  static String insert(Handle h, LockedModel model, UUID rollout, List<TaskLabel> labels) {
    requireFree(h, model, labels.stream().map(TaskLabel::input).toList());
    PreparedBatch rows =
        h.prepareBatch(
            "INSERT INTO task_labels (model_id, rollout_id, prediction_id, input, label, labelled_by, evaluation) VALUES (?, ?, ?, ?, ?, ?, ?)");
    labels.forEach(
        each ->
            rows.add(
                model.id(),
                rollout,
                each.prediction(),
                each.input(),
                each.label(),
                each.labelledBy(),
                each.evaluation()));
    rows.execute();
    return Fact.LABELS.of(h, model, rollout);
  }
}
