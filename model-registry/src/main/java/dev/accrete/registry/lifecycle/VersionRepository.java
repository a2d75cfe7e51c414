package dev.accrete.registry.lifecycle;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.type.TypeReference;
import dev.accrete.registry.audit.AuditLog;
import dev.accrete.registry.error.NotFoundException;
import dev.accrete.registry.jdbc.Columns;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.model.Author;
import dev.accrete.registry.model.EvaluationCounts;
import dev.accrete.registry.model.Page;
import dev.accrete.registry.model.Rollout;
import dev.accrete.registry.model.Verdict;
import dev.accrete.registry.model.Version;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jdbi.v3.core.Handle;
import org.jspecify.annotations.Nullable;

/** Versions, the tasks that they are made of, and their evaluations. All are append-only. */
public final class VersionRepository {
  /** What a version holds. {@code manifest} is the digest of one that is already stored. */
  public record Contents(String manifest, List<Integer> tasks, List<String> classes) {}

  /** A version, and the task that it adds. */
  public record Learned(
      Contents contents, String data, @Nullable String adapter, Map<String, String> recipe) {}

  /** A task's evaluation images: the rollout that brought them, and the digest of their index. */
  public record EvaluationImages(UUID rollout, String index) {}

  private static final String SELECT =
      """
      SELECT v.*, e.correct::double precision / e.images AS accuracy,
        (SELECT coalesce(jsonb_agg(a.name ORDER BY a.name), '[]') FROM aliases a
         WHERE a.model_id = v.model_id AND a.version = v.number) AS aliases,
        coalesce((SELECT status FROM verdicts d WHERE d.model_id = v.model_id AND d.version = v.number
                  ORDER BY position DESC LIMIT 1), 'unjudged') AS status,
        (SELECT retracts FROM rollouts r WHERE r.id = v.rollout_id) AS retracted,
        EXISTS (SELECT FROM pins p WHERE p.model_id = v.model_id AND p.version = v.number) AS pinned,
        EXISTS (SELECT FROM removals x WHERE x.model_id = v.model_id AND x.version = v.number) AS removed
      FROM versions v LEFT JOIN evaluations e ON e.model_id = v.model_id AND e.version = v.number
      WHERE v.model_id = (SELECT id FROM models WHERE name = ?)
      """;
  private static final Pattern NUMBER = Pattern.compile("[0-9]{1,9}");

  private final Database database;

  public VersionRepository(Database database) {
    this.database = database;
  }

  public Version get(String model, int number) {
    return database.call(h -> get(h, model, number));
  }

  /** Finds a version by its number or an alias. */
  public Version resolve(String model, String reference) {
    if (NUMBER.matcher(reference).matches()) {
      return get(model, Integer.parseInt(reference));
    }
    return database.call(
        h -> withAlias(h, model, reference).orElseThrow(() -> unknown(h, model, reference)));
  }

  /** Empty also if there is no such model. */
  public Optional<Version> live(String model) {
    return database.call(h -> withAlias(h, model, AliasRepository.LIVE));
  }

  public Page<Version> list(String model, long after, int limit) {
    return database.call(
        h -> {
          ModelRepository.id(h, model);
          return Page.of(
              h.select(
                      SELECT + "AND v.number > ? ORDER BY v.number LIMIT ?",
                      model,
                      after,
                      limit + 1)
                  .map((row, context) -> read(row))
                  .list(),
              limit,
              Version::number);
        });
  }

  /**
   * Adds a running rollout's task, version and audit event in one transaction, and gives the
   * version's number. A repeat gives the same number and adds nothing.
   */
  public int register(UUID id, Learned learned) {
    return database.inTransaction(
        h -> {
          RolloutRows.Held held = RolloutRows.hold(h, id);
          Rollout rollout = held.rollout();
          if (rollout.version() != null) {
            return rollout.version();
          }
          RolloutRows.require(rollout, Rollout.State.RUNNING);
          int task = requireNonNull(rollout.task(), "no task number was reserved");
          h.execute(
              """
          INSERT INTO tasks (model_id, number, rollout_id, data, adapter, classes, recipe, evaluation)
          VALUES (?, ?, ?, ?, ?, ?::jsonb, ?::jsonb, ?)
          """,
              held.model().id(),
              task,
              id,
              learned.data(),
              learned.adapter(),
              Columns.json(rollout.request().classes()),
              Columns.json(learned.recipe()),
              rollout.request().evaluation());
          return insert(h, held, learned.contents(), Map.of("task", task));
        });
  }

  /** As {@link #register}, for a retraction. Like a rollback, it meets no gate and no approver. */
  public int registerRetraction(UUID id, Contents contents) {
    return database.inTransaction(
        h -> {
          RolloutRows.Held held = RolloutRows.hold(h, id);
          Rollout rollout = held.rollout();
          if (rollout.version() != null) {
            return rollout.version();
          }
          RolloutRows.require(rollout, Rollout.State.RUNNING);
          int number =
              insert(h, held, contents, Map.of("retracted", requireNonNull(rollout.retracts())));
          VerdictRepository.add(
              h,
              held.model(),
              number,
              new Verdict(
                  Verdict.Status.CLEARED, List.of(), database.now(), Author.SYSTEM.actor(), null));
          return number;
        });
  }

  private int insert(
      Handle h, RolloutRows.Held held, Contents contents, Map<String, Integer> change) {
    Rollout rollout = held.rollout();
    int number =
        h.select(
                "UPDATE models SET last_version = last_version + 1 WHERE id = ? RETURNING last_version",
                held.model().id())
            .mapTo(int.class)
            .one();
    Instant now = database.now();
    h.execute(
        """
        INSERT INTO versions
          (model_id, number, parent, task, rollout_id, manifest, tasks, classes, created_at)
        VALUES (?, ?, ?::integer, ?::integer, ?, ?, ?::jsonb, ?::jsonb, ?)
        """,
        held.model().id(),
        number,
        rollout.parent(),
        rollout.task(),
        rollout.id(),
        contents.manifest(),
        Columns.json(contents.tasks()),
        Columns.json(contents.classes()),
        now);
    Map<String, Object> details = new HashMap<>(change);
    details.putAll(
        Map.of("version", number, "manifest", contents.manifest(), "rollout", rollout.id()));
    AuditLog.append(h, held.model(), now, rollout.author(), "version.registered", details);
    return number;
  }

  /** Every version of a model, oldest first. */
  public List<Version> all(String model) {
    return list(model, 0, Integer.MAX_VALUE - 1).items();
  }

  /** The rollout that brought each of a model's tasks. */
  public Map<Integer, Rollout> origins(String model) {
    return database.call(
        h ->
            h.select(
                    RolloutRows.SELECT + "WHERE r.model_id = ? AND v.task IS NOT NULL",
                    ModelRepository.id(h, model))
                .map((row, context) -> RolloutRows.read(row))
                .collect(
                    Collectors.toMap(
                        rollout -> requireNonNull(rollout.task()), rollout -> rollout)));
  }

  /** The digest of each of a model's adapters, by task. */
  public Map<Integer, String> adapters(String model) {
    return database.call(
        h ->
            h.select(
                    "SELECT number, adapter FROM tasks WHERE model_id = ? AND adapter IS NOT NULL",
                    ModelRepository.id(h, model))
                .map((row, context) -> Map.entry(row.getInt(1), row.getString(2)))
                .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue)));
  }

  /** The counts by task of each version that was evaluated. */
  public Map<Integer, List<EvaluationCounts.OfTask>> countsByTask(String model) {
    return database.call(
        h ->
            h.select(
                    "SELECT version, counts->'tasks' AS tasks FROM evaluations WHERE model_id = ?",
                    ModelRepository.id(h, model))
                .map(
                    (row, context) ->
                        Map.entry(
                            row.getInt(1),
                            Columns.parse(
                                row,
                                "tasks",
                                new TypeReference<List<EvaluationCounts.OfTask>>() {})))
                .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue)));
  }

  /** The evaluation images of those of the version's tasks that came with some. */
  public List<EvaluationImages> evaluationImages(String model, int version) {
    return database.call(
        h ->
            h.select(
                    """
                    SELECT t.rollout_id, t.evaluation FROM versions v
                    JOIN tasks t ON t.model_id = v.model_id AND v.tasks @> to_jsonb(t.number)
                    WHERE v.model_id = ? AND v.number = ? AND t.evaluation IS NOT NULL
                    ORDER BY t.number
                    """,
                    ModelRepository.id(h, model),
                    version)
                .map(
                    (row, context) ->
                        new EvaluationImages(row.getObject(1, UUID.class), row.getString(2)))
                .list());
  }

  /** Stores a version's counts. A repeat changes nothing. */
  public void recordEvaluation(String model, int version, EvaluationCounts counts) {
    database.useTransaction(
        h ->
            h.execute(
                "INSERT INTO evaluations (model_id, version, images, correct, counts)"
                    + " VALUES (?, ?, ?, ?, ?::jsonb) ON CONFLICT DO NOTHING",
                ModelRepository.id(h, model),
                version,
                counts.images(),
                counts.correct(),
                Columns.json(counts)));
  }

  public Optional<EvaluationCounts> evaluation(String model, int version) {
    return database.call(h -> evaluation(h, ModelRepository.id(h, model), version));
  }

  static Optional<EvaluationCounts> evaluation(Handle h, long model, int version) {
    return h.select(
            "SELECT counts FROM evaluations WHERE model_id = ? AND version = ?", model, version)
        .map(
            (row, context) ->
                Columns.parse(row, "counts", new TypeReference<EvaluationCounts>() {}))
        .findOne();
  }

  static Version get(Handle h, String model, int number) {
    return h.select(SELECT + "AND v.number = ?", model, number)
        .map((row, context) -> read(row))
        .findOne()
        .orElseThrow(() -> unknown(h, model, Integer.toString(number)));
  }

  private static Optional<Version> withAlias(Handle h, String model, String alias) {
    return h.select(
            SELECT
                + "AND v.number = (SELECT version FROM aliases WHERE name = ?"
                + " AND model_id = (SELECT id FROM models WHERE name = ?))",
            model,
            alias,
            model)
        .map((row, context) -> read(row))
        .findOne();
  }

  private static NotFoundException unknown(Handle h, String model, String reference) {
    // If the model itself is unknown, that is the cause to name.
    ModelRepository.id(h, model);
    String what =
        reference.equals(AliasRepository.LIVE)
            ? "live version"
            : NUMBER.matcher(reference).matches()
                ? "version " + reference
                : "version or alias '" + reference + "'";
    return new NotFoundException("Model '" + model + "' has no " + what);
  }

  private static Version read(ResultSet row) throws SQLException {
    return new Version(
        row.getInt("number"),
        Columns.integerOrNull(row, "parent"),
        Columns.parse(row, "aliases", Columns.STRINGS),
        Columns.integerOrNull(row, "task"),
        Columns.parse(row, "tasks", Columns.INTEGERS),
        Columns.parse(row, "classes", Columns.STRINGS),
        row.getString("manifest"),
        row.getObject("accuracy", Double.class),
        row.getObject("rollout_id", UUID.class),
        Columns.instant(row, "created_at"),
        Columns.constant(Verdict.Status.class, row.getString("status")),
        Columns.integerOrNull(row, "retracted"),
        row.getBoolean("pinned"),
        row.getBoolean("removed"));
  }
}
