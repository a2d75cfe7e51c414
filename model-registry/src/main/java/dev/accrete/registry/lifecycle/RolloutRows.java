package dev.accrete.registry.lifecycle;

import com.fasterxml.jackson.core.type.TypeReference;
import dev.accrete.registry.error.ConflictException;
import dev.accrete.registry.error.NotFoundException;
import dev.accrete.registry.jdbc.Columns;
import dev.accrete.registry.model.Author;
import dev.accrete.registry.model.Rollout;
import dev.accrete.registry.model.StepProgress;
import dev.accrete.registry.model.TaskRequest;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jdbi.v3.core.Handle;

/** Reads rollouts, for the classes that change them. */
final class RolloutRows {
  static final String SELECT =
      """
      SELECT r.*, m.name AS model, v.number AS version, retry.id AS retried_as FROM rollouts r
      JOIN models m ON m.id = r.model_id LEFT JOIN versions v ON v.rollout_id = r.id
      LEFT JOIN rollouts retry ON retry.retry_of = r.id
      """;

  /** A rollout as it stands while this transaction holds its model's lock. */
  record Held(ModelRepository.Locked model, Rollout rollout) {}

  private RolloutRows() {}

  static Held hold(Handle h, UUID id) {
    ModelRepository.Locked model = ModelRepository.lock(h, get(h, id).model());
    return new Held(model, get(h, id));
  }

  static Rollout get(Handle h, UUID id) {
    return find(h, id).orElseThrow(() -> new NotFoundException("There is no rollout " + id));
  }

  static Optional<Rollout> find(Handle h, UUID id) {
    return h.select(SELECT + "WHERE r.id = ?", id).map((row, context) -> read(row)).findOne();
  }

  /** The rollout that brought the images, then each retry of it up to this one. */
  static List<Rollout> tries(Handle h, Rollout last) {
    List<Rollout> tries = new ArrayList<>(List.of(last));
    for (UUID earlier = last.terms().retryOf();
        earlier != null;
        earlier = tries.get(0).terms().retryOf()) {
      tries.add(0, get(h, earlier));
    }
    return tries;
  }

  static void require(Rollout rollout, Rollout.State state) {
    if (rollout.state() != state) {
      throw new ConflictException(
          "Rollout %s is not %s: it is %s"
              .formatted(rollout.id(), state.word(), rollout.state().word()));
    }
  }

  static Rollout read(ResultSet row) throws SQLException {
    String error = row.getString("error");
    return new Rollout(
        row.getObject("id", UUID.class),
        row.getLong("position"),
        row.getString("model"),
        Columns.parse(row, "request", new TypeReference<TaskRequest>() {}),
        new Rollout.Terms(
            Columns.instantOrNull(row, "not_before"),
            row.getBoolean("promotes"),
            row.getObject("schedule_id", UUID.class),
            row.getObject("retry_of", UUID.class)),
        Columns.integerOrNull(row, "retracts"),
        row.getObject("retried_as", UUID.class),
        new Author(row.getString("submitter"), row.getString("reason")),
        Columns.instant(row, "submitted_at"),
        Columns.constant(Rollout.State.class, row.getString("state")),
        row.getBoolean("done"),
        Columns.integerOrNull(row, "parent"),
        Columns.integerOrNull(row, "task"),
        Columns.integerOrNull(row, "version"),
        row.getString("progress") == null
            ? null
            : Columns.parse(row, "progress", new TypeReference<StepProgress>() {}),
        Columns.parse(row, "warnings", Columns.STRINGS),
        error == null ? null : new Rollout.Failure(error, row.getBoolean("user_mistake")),
        Columns.instantOrNull(row, "ended_at"));
  }
}
