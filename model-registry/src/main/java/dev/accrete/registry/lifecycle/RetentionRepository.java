package dev.accrete.registry.lifecycle;

import dev.accrete.common.value.NamedConstant;
import dev.accrete.registry.audit.AuditAction;
import dev.accrete.registry.audit.AuditLog;
import dev.accrete.registry.error.ConflictException;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.jdbc.LockedModel;
import dev.accrete.registry.jdbc.ModelRows;
import dev.accrete.registry.model.Author;
import dev.accrete.registry.model.Version;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.mapper.reflect.ColumnName;

/** Which versions keep their artifacts, and the record of those that gave them up. */
public final class RetentionRepository {
  /**
   * Keeps each model's {@code last} versions, as many that rollbacks would pass through from the
   * live one on, and what replays predictions made {@code since}. None of these keeps a version
   * that holds a withdrawn task: even its W can give away a small task's part of A and C.
   */
  public record Rule(int last, Instant since) {}

  /** How much of a version is left. */
  public enum Extent implements NamedConstant {
    WHOLE,
    /** What it answers with, so that its predictions can be replayed. */
    REPLAYABLE,
    /** Only its manifest. */
    REMOVED
  }

  public record Holding(@ColumnName("number") int version, String manifest, Extent extent) {}

  /**
   * What a rule would do to a model.
   *
   * @param leaving the versions that it would leave less of, each with what it would leave
   * @param withdrawn the {@link #withdrawnTasks} that it goes by
   */
  public record Plan(List<Holding> leaving, SortedMap<Integer, List<Integer>> withdrawn) {}

  private static final String HOLDINGS =
      """
      SELECT number, manifest, (SELECT CASE bool_and(replayable) WHEN true THEN 'replayable' WHEN false THEN 'removed' ELSE 'whole' END
        FROM removals x WHERE x.model_id = v.model_id AND x.version = v.number) AS extent
      FROM versions v WHERE model_id = :model
      """;

  private final Database database;

  public RetentionRepository(Database database) {
    this.database = database;
  }

  public ImageRetention images() {
    return new ImageRetention(database);
  }

  /** What is left of each of a model's versions. */
  public List<Holding> holdings(String model) {
    return database.call(
        h ->
            h.createQuery(HOLDINGS + "ORDER BY number")
                .bind("model", ModelRows.id(h, model))
                .mapTo(Holding.class)
                .list());
  }

  /** Each retracted, replaced or rejected task, with the versions that hold it. */
  public SortedMap<Integer, List<Integer>> withdrawnTasks(String model) {
    return database.inTransaction(h -> withdrawnTasks(h, model));
  }

  private static SortedMap<Integer, List<Integer>> withdrawnTasks(Handle h, String model) {
    SortedMap<Integer, List<Integer>> holders = new TreeMap<>();
    WithdrawnTasks withdrawn = new WithdrawnTasks(h, model);
    if (withdrawn.isEmpty()) {
      return holders;
    }
    List<Version> all = VersionRepository.all(h, model);
    Set<Integer> tasks =
        all.stream()
            .flatMap(version -> version.lineage().stream())
            .collect(Collectors.toCollection(HashSet::new));
    tasks.removeAll(withdrawn.reinstated());
    for (int task : withdrawn.among(tasks)) {
      holders.put(
          task,
          all.stream()
              .filter(version -> version.lineage().contains(task))
              .map(Version::number)
              .toList());
    }
    return holders;
  }

  public Plan plan(String model, Rule rule) {
    return database.inTransaction(h -> plan(h, model, rule));
  }

  /**
   * Carries out as much of a plan as the rule still allows. From then on nothing can start to use
   * those versions, so their artifacts can be deleted.
   *
   * @param inputs how many kept images of predictions go with them
   */
  public List<Holding> remove(
      String name, Rule rule, List<Holding> planned, int inputs, Author author) {
    return database.inTransaction(
        h -> {
          LockedModel model = database.lock(h, name);
          List<Holding> removed =
              plan(h, name, rule).leaving().stream().filter(planned::contains).toList();
          if (removed.isEmpty() && inputs == 0) {
            return removed;
          }
          List<Integer> versions = removed.stream().map(Holding::version).toList();
          List<Integer> replayable =
              removed.stream()
                  .filter(left -> left.extent() == Extent.REPLAYABLE)
                  .map(Holding::version)
                  .toList();
          Map<String, Object> details =
              Map.of(
                  "versions",
                  versions,
                  "replayable",
                  replayable,
                  "inputs",
                  inputs,
                  "keepLast",
                  rule.last(),
                  "since",
                  rule.since().toString());
          long event = AuditLog.append(h, model, author, AuditAction.ARTIFACTS_REMOVED, details);
          String sql =
              "INSERT INTO removals (model_id, version, event, replayable) VALUES (?, ?, ?, ?)";
          for (int version : versions) {
            h.execute(sql, model.id(), version, event, replayable.contains(version));
          }
          return removed;
        });
  }

  /** Records the removal of artifacts that no version had, such as a cancelled rollout's. */
  public void removeLeftovers(String name, int artifacts, Author author) {
    Map<String, Integer> details = Map.of("leftovers", artifacts);
    database.useTransaction(
        h ->
            AuditLog.append(
                h, database.lock(h, name), author, AuditAction.ARTIFACTS_REMOVED, details));
  }

  /** Keeps a version whole whatever the rule, or stops doing so. */
  public void pin(String name, int version, boolean pinned, Author author) {
    database.useTransaction(
        h -> {
          LockedModel model = database.lock(h, name);
          VersionRepository.get(h, name, version);
          requireKept(h, name, version);
          String change =
              pinned
                  ? "INSERT INTO pins (model_id, version) VALUES (?, ?) ON CONFLICT DO NOTHING"
                  : "DELETE FROM pins WHERE model_id = ? AND version = ?";
          if (h.execute(change, model.id(), version) == 1) {
            AuditAction action = pinned ? AuditAction.VERSION_PINNED : AuditAction.VERSION_UNPINNED;
            AuditLog.append(h, model, author, action, Map.of("version", version));
          }
        });
  }

  /** Refuses a version that is not whole, and names its removal. */
  public void requireKept(String model, int version) {
    database.useTransaction(h -> requireKept(h, model, version));
  }

  /** Refuses a version that cannot even replay, and names its removal. */
  public void requireReplayable(String model, int version) {
    database.useTransaction(h -> refuse(h, model, version, "AND NOT x.replayable"));
  }

  /** The first removal that may have deleted a prediction's input, as the end of a sentence. */
  public Optional<String> ofInputsFrom(String model, Instant predicted) {
    String sql =
        """
        SELECT * FROM audit_events WHERE model_id = ? AND action = ?
          AND ((details::jsonb->>'inputs')::integer > 0 AND (details::jsonb->>'since')::timestamptz > ?
            OR (details::jsonb->>'withdrawnInputs')::integer > 0 AND at > ?)
        ORDER BY number LIMIT 1
        """;
    String action = AuditAction.ARTIFACTS_REMOVED.word();
    return database
        .find(AuditLog.Event.class, sql, database.modelId(model), action, predicted, predicted)
        .map(RetentionRepository::describe);
  }

  static void requireKept(Handle h, String model, int version) {
    refuse(h, model, version, "");
  }

  private static void refuse(Handle h, String model, int version, String condition) {
    String sql =
        """
        SELECT e.* FROM removals x JOIN audit_events e ON e.model_id = x.model_id AND e.number = x.event
        WHERE x.model_id = ? AND x.version = ? %s ORDER BY x.event LIMIT 1
        """
            .formatted(condition);
    Optional<AuditLog.Event> removal =
        h.select(sql, ModelRows.id(h, model), version).mapTo(AuditLog.Event.class).findOne();
    if (removal.isPresent()) {
      throw new ConflictException(
          "The artifacts of version %d of '%s' were %s"
              .formatted(version, model, describe(removal.get())));
    }
  }

  private static String describe(AuditLog.Event removal) {
    return "removed by the gc that %s ran at %s (audit event %d)"
        .formatted(removal.actor(), removal.at(), removal.number());
  }

  private Plan plan(Handle h, String name, Rule rule) {
    long model = ModelRows.id(h, name);
    SortedMap<Integer, List<Integer>> tasks = withdrawnTasks(h, name);
    List<Integer> withdrawn = tasks.values().stream().flatMap(List::stream).distinct().toList();
    String sql =
        """
        SELECT number, manifest, target AS extent FROM (
          SELECT held.*, CASE WHEN number <> ALL (:withdrawn) AND EXISTS (
              SELECT FROM predictions WHERE model_id = :model AND version = number AND at >= :since)
            THEN 'replayable' ELSE 'removed' END AS target
          FROM (%s) held
          WHERE (extent <> 'whole' OR number <= (SELECT last_version FROM models WHERE id = :model) - :last
              OR number = ANY (:withdrawn))
            AND number NOT IN (
              SELECT version FROM aliases WHERE model_id = :model
              UNION (WITH RECURSIVE back (version, back_to, steps) AS (
                SELECT m.version, m.back_to, 1 FROM aliases a
                JOIN alias_moves m ON m.model_id = a.model_id AND m.event = a.move
                WHERE a.model_id = :model AND a.name = 'live'
                UNION ALL SELECT m.version, m.back_to, steps + 1 FROM back
                JOIN alias_moves m ON m.model_id = :model AND m.event = back.back_to
                WHERE steps < :last) SELECT version FROM back WHERE version <> ALL (:withdrawn))
              UNION SELECT version FROM pins WHERE model_id = :model
            UNION SELECT version FROM jobs WHERE model_id = :model AND ended_at IS NULL
              UNION SELECT version FROM trials WHERE model_id = :model AND ended_at IS NULL
              UNION SELECT parent FROM rollouts WHERE model_id = :model AND NOT done AND parent IS NOT NULL
              UNION SELECT v.number FROM versions v JOIN rollouts r ON r.id = v.rollout_id
                WHERE v.model_id = :model AND NOT r.done)) unneeded
        WHERE extent <> 'removed' AND extent <> target ORDER BY number
        """
            .formatted(HOLDINGS);
    List<Holding> leaving =
        h.createQuery(sql)
            .bind("model", model)
            .bind("since", rule.since())
            .bind("last", rule.last())
            .bindArray("withdrawn", Integer.class, withdrawn)
            .mapTo(Holding.class)
            .list();
    return new Plan(leaving, tasks);
  }
}
