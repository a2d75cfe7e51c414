package dev.accrete.registry.lifecycle;

import static java.util.Objects.requireNonNull;

import dev.accrete.common.value.Page;
import dev.accrete.common.value.RebuildLabels;
import dev.accrete.common.value.RolloutState;
import dev.accrete.registry.audit.AuditAction;
import dev.accrete.registry.audit.AuditLog;
import dev.accrete.registry.audit.Fact;
import dev.accrete.registry.error.ConflictException;
import dev.accrete.registry.error.NotFoundException;
import dev.accrete.registry.jdbc.ChangeColumns;
import dev.accrete.registry.jdbc.Columns;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.jdbc.LockedModel;
import dev.accrete.registry.jdbc.ModelRows;
import dev.accrete.registry.model.Author;
import dev.accrete.registry.model.Change;
import dev.accrete.registry.model.EditClasses;
import dev.accrete.registry.model.LearnTask;
import dev.accrete.registry.model.ModelPatterns;
import dev.accrete.registry.model.RebuildModel;
import dev.accrete.registry.model.RetractTask;
import dev.accrete.registry.model.Rollout;
import dev.accrete.registry.model.TaskLabel;
import dev.accrete.registry.model.Version;
import dev.accrete.registry.token.Authority;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.mapper.Nested;
import org.jspecify.annotations.Nullable;

/** Rollouts and their turns. Every change can be repeated without a second effect. */
public final class RolloutRepository {
  /** A rollout to be. Two with one {@code fingerprint} ask for the same thing. */
  public record Submission(
      UUID id,
      String model,
      Change change,
      Rollout.Terms terms,
      String fingerprint,
      @Nullable String idempotencyKey,
      Author author,
      List<String> warnings) {}

  /** Which rollouts to list. What is null does not narrow the list. */
  public record Filter(
      ModelPatterns visible,
      @Nullable String model,
      @Nullable RolloutState state,
      @Nullable UUID schedule,
      boolean unfinished) {
    public static final Filter UNFINISHED = new Filter(ModelPatterns.ALL, null, null, null, true);
  }

  private static final int NAMED_IN_THE_AUDIT = 1_000;

  private static final String AMEND =
      "UPDATE rollouts SET request = request || ?::jsonb WHERE id = ?";

  private final Database database;

  public RolloutRepository(Database database) {
    this.database = database;
  }

  /** Queues a rollout, creating its model if need be; or gives the earlier one with its key. */
  public Rollout submit(Submission submission) {
    return submit(submission, List.of());
  }

  /** For a task whose images are those of labelled predictions. */
  public Rollout submit(Submission submission, List<TaskLabel> labels) {
    return database.inTransaction(
        h -> {
          LockedModel model =
              new ModelRepository(database)
                  .createAndLock(h, submission.model(), submission.author().actor());
          Optional<Rollout> earlier =
              repeated(h, model.name(), submission.idempotencyKey(), submission.fingerprint());
          if (earlier.isPresent()) {
            return earlier.get();
          }
          UUID retryOf = submission.terms().retryOf();
          UUID retry = retryOf == null ? null : RolloutRows.get(h, retryOf).retriedAs();
          if (retry != null) {
            return RolloutRows.get(h, retry);
          }
          TaskLabelRepository given = new TaskLabelRepository(database);
          if (retryOf != null) {
            given.requireRetryable(RolloutRows.get(h, retryOf));
          }
          given.requireFree(h, model.name(), labels);
          insert(h, model, submission, labels);
          return RolloutRows.get(h, submission.id());
        });
  }

  /** Starts taking a task out of the live version. It does not wait for the model's turn. */
  public Rollout retract(String name, int task, @Nullable Integer expected, Author author) {
    return database.inTransaction(
        h -> {
          LockedModel model = database.lock(h, name);
          AliasRepository.expect(h, model, expected);
          Version live = VersionRepository.get(h, name, AliasRepository.requireLive(h, model));
          if (!live.lineage().contains(task)) {
            throw new NotFoundException(
                "The live version of '%s' has no task %d".formatted(name, task));
          }
          live.whyPermanent(task)
              .ifPresent(
                  cause -> {
                    throw new ConflictException(cause);
                  });
          UUID id = UUID.randomUUID();

          Submission retraction =
              new Submission(
                  id,
                  name,
                  new RetractTask(task),
                  Rollout.Terms.AT_ONCE,
                  "",
                  null,
                  author,
                  List.of());
          insert(h, model, retraction, List.of());
          start(h, model, id);
          return RolloutRows.get(h, id);
        });
  }

  /** The rollout that already has this key. It is a conflict if that asked for something else. */
  public Optional<Rollout> repeated(String model, @Nullable String key, String fingerprint) {
    return database.call(h -> repeated(h, model, key, fingerprint));
  }

  /** Those of a model's idempotency keys that start with a prefix. */
  public Set<String> keys(String model, String prefix) {
    String sql =
        "SELECT idempotency_key FROM rollouts WHERE model_id = ? AND starts_with(idempotency_key, ?)";
    return new HashSet<>(database.list(String.class, sql, database.modelId(model), prefix));
  }

  public Rollout get(UUID id) {
    return database.call(h -> RolloutRows.get(h, id));
  }

  /** The rollout that brought the images, then each retry of it up to this one. */
  public List<Rollout> tries(Rollout last) {
    return last.terms().retryOf() == null
        ? List.of(last)
        : database.call(h -> RolloutRows.tries(h, last));
  }

  /** Who brought the images, then whoever else retried them. */
  public List<String> submitters(Rollout last) {
    return tries(last).stream().map(tried -> tried.author().actor()).distinct().toList();
  }

  public Optional<Rollout> find(UUID id) {
    return database.call(h -> RolloutRows.find(h, id));
  }

  /** In order of submission or its reverse, from the one past {@code cursor}; 0 for the start. */
  public Page<Rollout> list(Filter filter, boolean newestFirst, long cursor, int limit) {
    String sql =
        RolloutRows.SELECT
            + """
        WHERE (:model::bigint IS NULL OR r.model_id = :model) AND m.name ~ :visible
              AND (NOT :unfinished OR NOT r.done)
          AND (:state::text IS NULL OR r.state = :state)
          AND (:schedule::uuid IS NULL OR r.schedule_id = :schedule::uuid)
        """
            + (newestFirst
                ? "AND (:cursor = 0 OR r.position < :cursor) ORDER BY r.position DESC"
                : "AND r.position > :cursor ORDER BY r.position")
            + " LIMIT :limit";
    Long model = filter.model() == null ? null : database.modelId(filter.model(), filter.visible());
    List<Rollout> rows =
        database.call(
            h ->
                h.createQuery(sql)
                    .bind("model", model)
                    .bind("visible", filter.visible().regex())
                    .bind("unfinished", filter.unfinished())
                    .bind("state", filter.state() == null ? null : filter.state().word())
                    .bind("schedule", Objects.toString(filter.schedule(), null))
                    .bind("cursor", cursor)
                    .bind("limit", limit + 1)
                    .mapTo(Rollout.class)
                    .list());
    return Page.of(rows, limit, Rollout::position);
  }

  /** The last few rollouts of each of some schedules, newest first. */
  public Map<UUID, List<Rollout>> latestOf(List<UUID> schedules, int most) {
    String sql =
        RolloutRows.SELECT
            + "WHERE r.id IN (SELECT l.id FROM unnest(?) s, LATERAL (SELECT id FROM rollouts WHERE schedule_id = s ORDER BY position DESC LIMIT ?) l) ORDER BY r.position DESC";
    return database.call(
        h ->
            h.createQuery(sql)
                .bindArray(0, UUID.class, schedules)
                .bind(1, most)
                .mapTo(Rollout.class)
                .collect(
                    Collectors.groupingBy(rollout -> requireNonNull(rollout.terms().schedule()))));
  }

  /** How many rollouts are in each state, over all models. */
  public Map<RolloutState, Long> counts() {
    record Count(RolloutState state, long count) {}
    Map<RolloutState, Long> counts = new EnumMap<>(RolloutState.class);
    String sql = "SELECT state, count(*) FROM rollouts GROUP BY state";
    database.list(Count.class, sql).forEach(row -> counts.put(row.state(), row.count()));
    return counts;
  }

  /**
   * The rollout that may take the model's turn now: the oldest queued, if none is running, nor a
   * retraction.
   */
  public Optional<UUID> next(String model) {
    return database.call(h -> next(h, ModelRows.id(h, model)));
  }

  /**
   * Starts the rollout on the version that is live now, if it is due and next, or fails it if its
   * images may no longer be learned. Gives its state.
   */
  public RolloutState takeTurn(UUID id) {
    return database.inTransaction(
        h -> {
          RolloutRows.Held held = RolloutRows.hold(database, h, id);
          LockedModel model = held.model();
          failIfLapsed(h, held.rollout());
          h.execute(
              "UPDATE rollouts SET state = 'queued' WHERE id = ? AND state = 'scheduled' AND not_before <= ?",
              id,
              database.now());
          if (next(h, model.id()).equals(Optional.of(id))) {
            start(h, model, id);
            new TaskLabelRepository(database)
                .obstacle(h, RolloutRows.get(h, id))
                .map(obstacle -> new Rollout.Failure(obstacle, true))
                .ifPresent(failure -> new RolloutTransitions(database).fail(id, failure));
          }
          return RolloutRows.get(h, id).state();
        });
  }

  /** Records the images that were fetched from the rollout's source, or labelled for a rebuild. */
  public void fetched(UUID id, Change request) {
    String sql =
        "UPDATE rollouts SET request = ?::jsonb WHERE id = ? AND request->>'training' IS NULL";
    database.execute(sql, ChangeColumns.of(request).request(), id);
  }

  /** Records other settings for a task that has yet to be trained. */
  public void amend(UUID id, LearnTask request) {
    database.execute(AMEND + " AND task IS NULL", Columns.json(request), id);
  }

  /** Records who labelled the images that are left to a rebuild that has yet to be trained. */
  public void recount(UUID id, RebuildLabels labels) {
    database.execute(AMEND + " AND task IS NULL", Columns.json(Map.of("labels", labels)), id);
  }

  /** Records that the rollout goes on without some files, each named with its cause. */
  public void skipped(UUID id, LearnTask request, List<String> files, String warning) {
    List<String> named = files.subList(0, Math.min(NAMED_IN_THE_AUDIT, files.size()));
    changeImages(
        id,
        request,
        warning,
        AuditAction.IMAGES_SKIPPED,
        Map.of("rollout", id, "count", files.size(), "files", named));
  }

  /** Records the class that each of some labels was taken for. */
  public void resolved(UUID id, LearnTask request, Map<String, String> classes, String warning) {
    changeImages(
        id,
        request,
        warning,
        AuditAction.LABELS_RESOLVED,
        Map.of("rollout", id, "classes", classes));
  }

  private void changeImages(
      UUID id, LearnTask request, String warning, AuditAction action, Map<String, Object> details) {
    database.useTransaction(
        h -> {
          RolloutRows.Held held = RolloutRows.hold(database, h, id);
          if (!held.rollout().learning().equals(request)) {
            h.execute(AMEND, Columns.json(request), id);
            warn(h, id, warning);
            AuditLog.append(h, held.model(), held.rollout().author(), action, details);
          }
        });
  }

  /** Gives the rollout its task's number, which no other will get whatever becomes of this one. */
  public int reserveTask(UUID id) {
    return database.inTransaction(
        h -> {
          RolloutRows.Held held = RolloutRows.hold(database, h, id);
          Integer reserved = held.rollout().task();
          if (reserved != null) {
            return reserved;
          }
          RolloutRows.require(held.rollout(), RolloutState.RUNNING);
          String sql =
              "UPDATE models SET last_task = last_task + 1 WHERE id = ? RETURNING last_task";
          int task = h.select(sql, held.model().id()).mapTo(int.class).one();
          h.execute("UPDATE rollouts SET task = ? WHERE id = ?", task, id);
          return task;
        });
  }

  /** Adds those of the warnings that the rollout does not have yet. */
  public void warn(UUID id, List<String> warnings) {
    database.useTransaction(h -> warnings.forEach(warning -> warn(h, id, warning)));
  }

  static void warn(Handle h, UUID id, String warning) {
    String sql =
        "UPDATE rollouts SET warnings = warnings || ?::jsonb WHERE id = ? AND NOT warnings @> ?::jsonb";
    String one = Columns.json(List.of(Columns.text(warning)));
    h.execute(sql, one, id, one);
  }

  private void failIfLapsed(Handle h, Rollout rollout) {
    if (rollout.state() == RolloutState.SCHEDULED || rollout.state() == RolloutState.QUEUED) {
      Authority.obstacle(h, rollout)
          .map(cause -> new Rollout.Failure(cause, true))
          .ifPresent(failure -> new RolloutTransitions(database).fail(rollout.id(), failure));
    }
  }

  private static void insert(
      Handle h, LockedModel model, Submission submission, List<TaskLabel> labels) {

    Rollout.Terms terms = submission.terms();
    Author author = submission.author();

    boolean later = terms.notBefore() != null && terms.notBefore().isAfter(model.now());
    Authority.require(h, author, model, later ? requireNonNull(terms.notBefore()) : model.now());
    submission.change().unfetched().forEach(author::requireSource);
    if (terms.schedule() != null && author.credential() == null) {
      ScheduleRepository.requireAuthority(h, terms.schedule(), model.now());
    }
    ChangeColumns change = ChangeColumns.of(submission.change());
    h.execute(
        """
        INSERT INTO rollouts (id, model_id, request, fingerprint, idempotency_key, submitter, reason,
          submitted_at, state, warnings, not_before, promotes, retracts, retry_of, schedule_id, credential)
        VALUES (?, ?, ?::jsonb, ?, ?, ?, ?, ?, ?, ?::jsonb, ?::timestamptz, ?, ?::integer, ?::uuid, ?::uuid, ?::jsonb)
        """,
        submission.id(),
        model.id(),
        change.request(),
        submission.fingerprint(),
        submission.idempotencyKey(),
        author.actor(),
        author.reason(),
        model.now(),
        (later ? RolloutState.SCHEDULED : RolloutState.QUEUED).word(),
        Columns.json(submission.warnings()),
        terms.notBefore(),
        terms.promotes(),
        change.retracts(),
        terms.retryOf(),
        terms.schedule(),
        Columns.jsonOrNull(author.credential()));
    Map<String, @Nullable Object> details = new HashMap<>(Map.of("rollout", submission.id()));
    details.put("at", Objects.toString(terms.notBefore(), null));
    details.put("retracts", change.retracts());
    details.put("replaces", submission.change() instanceof LearnTask task ? task.replaces() : null);
    details.put(
        "credential",
        author.credential() == null ? null : Fact.CREDENTIAL.of(h, model, submission.id()));
    details.put("retryOf", terms.retryOf());
    details.put("schedule", terms.schedule());
    details.put("edit", submission.change() instanceof EditClasses edit ? edit.edit() : null);
    details.put("rebuild", submission.change() instanceof RebuildModel ? true : null);
    details.put(
        "labels",
        labels.isEmpty() ? null : TaskLabelRepository.insert(h, model, submission.id(), labels));
    details.values().removeIf(Objects::isNull);
    AuditLog.append(h, model, author, AuditAction.ROLLOUT_SUBMITTED, details);
  }

  private static void start(Handle h, LockedModel model, UUID id) {
    h.execute(
        "UPDATE rollouts SET state = 'running', parent = ?::integer, started_at = clock_timestamp() WHERE id = ?",
        AliasRepository.live(h, model),
        id);
  }

  private static Optional<UUID> next(Handle h, long model) {
    String sql =
        """
        SELECT id FROM rollouts WHERE model_id = ? AND NOT done AND state = 'queued'
          AND NOT EXISTS (SELECT FROM rollouts WHERE model_id = ? AND state = 'running')
        ORDER BY position LIMIT 1
        """;
    return h.select(sql, model, model).mapTo(UUID.class).findOne();
  }

  private static Optional<Rollout> repeated(
      Handle h, String model, @Nullable String key, String fingerprint) {
    record Earlier(String fingerprint, @Nested Rollout rollout) {}
    String sql = RolloutRows.SELECT + "WHERE m.name = ? AND r.idempotency_key = ?";
    Optional<Earlier> earlier = h.select(sql, model, key).mapTo(Earlier.class).findOne();
    if (earlier.isPresent() && !earlier.get().fingerprint().equals(fingerprint)) {
      throw new ConflictException("The idempotency key '" + key + "' was used for another request");
    }
    return earlier.map(Earlier::rollout);
  }
}
