package dev.accrete.registry.lifecycle;

import static java.util.Objects.requireNonNull;

import dev.accrete.registry.jdbc.ModelRows;
import dev.accrete.registry.model.Rollout;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.jdbi.v3.core.Handle;

/**
 * A model's withdrawn tasks, and the rollouts that would bring their images back. A task is
 * withdrawn if it was rejected, or a retraction or a replacement of it has been live, and the live
 * version does not hold it, itself or through a rebuild. A rejected rebuild withdraws nothing: its
 * images are the model's traffic and earlier tasks, which the approver had no quarrel with.
 */
final class WithdrawnTasks {
  /**
   * @param event the submission of the retraction, or of the rejected rollout. Whoever labels or
   *     uploads an image after that is correcting the task, even if the decision comes later.
   * @param beside the tasks of that rollout's version, which it had no quarrel with
   */
  private record Withdrawn(int task, long event, List<Integer> beside) {}

  /** A rollout, with the event that first brought its images. */
  private record Suspect(List<Rollout> tries, long submitted) {
    Rollout last() {
      return tries.get(tries.size() - 1);
    }

    boolean predates(Withdrawn withdrawn) {
      Integer task = last().task();
      return submitted < withdrawn.event() && (task == null || !withdrawn.beside().contains(task));
    }
  }

  private static final String SUBMISSIONS =
      "SELECT (details::jsonb->>'rollout')::uuid AS rollout, number FROM audit_events WHERE model_id = :model AND action = 'rollout.submitted'";

  /** Each move of {@code live}, with its version, and the task that this took out, if any. */
  private static final String MOVES =
      """
      SELECT m.event, v.number, v.tasks, r.id, coalesce(r.retracts, (r.request->>'replaces')::integer) AS task FROM alias_moves m
      JOIN versions v ON v.model_id = m.model_id AND v.number = m.version
      JOIN rollouts r ON r.id = v.rollout_id
      WHERE m.model_id = :model AND m.alias = 'live'
      """;

  private final Handle h;
  private final String name;
  private final long model;
  private final List<Withdrawn> all;
  private final Map<Integer, long[]> sortedHashes = new HashMap<>();

  WithdrawnTasks(Handle h, String name) {
    this.h = h;
    this.name = name;
    this.model = ModelRows.id(h, name);
    String sql =
        """
        SELECT DISTINCT ON (task) task, s.number AS event, beside FROM (
          SELECT task, id, tasks AS beside FROM (%s) moves
          UNION ALL SELECT v.task, v.rollout_id, v.tasks FROM audit_events e
          JOIN versions v ON v.model_id = e.model_id AND v.number = (e.details::jsonb->>'version')::integer
          WHERE e.model_id = :model AND e.action = 'version.rejected'
            AND (v.parent IS NULL OR v.task <> (v.tasks->>0)::integer)) acts
        JOIN (%s) s ON s.rollout = acts.id
        WHERE task IS NOT NULL
        ORDER BY task, s.number DESC
        """
            .formatted(MOVES, SUBMISSIONS);
    List<Withdrawn> struck = h.createQuery(sql).bind("model", model).mapTo(Withdrawn.class).list();
    List<Integer> live = struck.isEmpty() ? List.of() : liveTasks();
    this.all = struck.stream().filter(it -> !live.contains(it.task())).toList();
  }

  boolean isEmpty() {
    return all.isEmpty();
  }

  /** By task, the audit event from which its withdrawal dates. */
  Map<Integer, Long> events() {
    return all.stream().collect(Collectors.toMap(Withdrawn::task, Withdrawn::event));
  }

  /** Those of the tasks that the live version lacks, and whose rollouts are {@link #affected}. */
  List<Integer> among(Collection<Integer> tasks) {
    if (isEmpty()) {
      return List.of();
    }
    Set<Integer> live = Set.copyOf(liveTasks());
    Map<Integer, Rollout> origins = VersionRepository.origins(h, model);
    List<Rollout> rollouts =
        tasks.stream()
            .filter(task -> !live.contains(task))
            .map(task -> requireNonNull(origins.get(task)))
            .toList();
    Set<UUID> affected = affected(rollouts);
    return rollouts.stream()
        .filter(rollout -> affected.contains(rollout.id()))
        .map(rollout -> requireNonNull(rollout.task()))
        .toList();
  }

  /**
   * The tasks that went live again after their retraction or replacement, which the live version
   * does not descend from. If it lacks one, that is for another reason, such as a later rollback.
   */
  Set<Integer> reinstated() {
    String sql =
        """
        WITH RECURSIVE ancestors AS (
          SELECT number, parent FROM versions WHERE model_id = :model AND number = :live
          UNION ALL SELECT v.number, v.parent FROM ancestors a JOIN versions v ON v.model_id = :model AND v.number = a.parent),
        moves AS (%s)
        SELECT task FROM moves struck WHERE task IS NOT NULL GROUP BY task
        HAVING bool_and(number NOT IN (SELECT number FROM ancestors))
          AND max(event) < (SELECT max(holder.event) FROM moves holder WHERE holder.tasks @> to_jsonb(struck.task))
        """
            .formatted(MOVES);
    return h.createQuery(sql)
        .bind("model", model)
        .bind("live", AliasRepository.live(h, model))
        .mapTo(int.class)
        .set();
  }

  /** Those of the withdrawn training images that the live version has from no other task. */
  Set<Long> hashes() {
    Set<Long> hashes = new HashSet<>();
    all.forEach(it -> hashes(it.task()).forEach(hashes::add));
    if (!hashes.isEmpty()) {
      liveTasks().forEach(task -> hashes(task).forEach(hashes::remove));
    }
    return hashes;
  }

  boolean affects(Rollout rollout) {
    return !affected(List.of(rollout)).isEmpty();
  }

  /** Those whose own task is withdrawn, or one of whose images has been since they got it. */
  Set<UUID> affected(Collection<Rollout> rollouts) {
    if (isEmpty() || rollouts.isEmpty()) {
      return Set.of();
    }
    record Submission(UUID rollout, long number) {}
    Map<UUID, Long> submissions =
        h.createQuery(SUBMISSIONS)
            .bind("model", model)
            .mapTo(Submission.class)
            .collectToMap(Submission::rollout, Submission::number);
    Map<Integer, Long> events = events();
    Set<UUID> affected = new HashSet<>();
    List<Suspect> suspects = new ArrayList<>();
    for (Rollout rollout : rollouts) {
      List<Rollout> tries = RolloutRows.tries(h, rollout);
      Suspect suspect = new Suspect(tries, requireNonNull(submissions.get(tries.get(0).id())));
      if (tries.stream().anyMatch(tried -> events.containsKey(tried.task()))) {
        affected.add(rollout.id());
      } else if (all.stream().anyMatch(suspect::predates)) {
        suspects.add(suspect);
      }
    }
    affected.addAll(withWithdrawnLabels(suspects));
    for (Suspect suspect : suspects) {
      if (!affected.contains(suspect.last().id()) && trainsOnWithdrawnImages(suspect)) {
        affected.add(suspect.last().id());
      }
    }
    return affected;
  }

  private List<UUID> withWithdrawnLabels(List<Suspect> suspects) {
    Map<Suspect, List<String>> inputs = new HashMap<>();
    String sql = "SELECT input FROM task_labels WHERE rollout_id = ?";
    for (Suspect suspect : suspects) {
      inputs.put(suspect, h.select(sql, suspect.tries().get(0).id()).mapTo(String.class).list());
    }
    Set<String> every = inputs.values().stream().flatMap(List::stream).collect(Collectors.toSet());
    if (every.isEmpty()) {
      return List.of();
    }
    ImageHistory history = new ImageHistory(h, name, every);
    List<UUID> found = new ArrayList<>();
    inputs.forEach(
        (suspect, own) -> {
          Set<Integer> others =
              own.stream().flatMap(history::tasksWith).collect(Collectors.toSet());
          if (all.stream().anyMatch(it -> suspect.predates(it) && others.contains(it.task()))) {
            found.add(suspect.last().id());
          }
        });
    return found;
  }

  /** An image that the live version has from another task is not brought back by anyone. */
  private boolean trainsOnWithdrawnImages(Suspect suspect) {
    List<long[]> withdrawn =
        all.stream()
            .filter(suspect::predates)
            .map(it -> sortedHashes.computeIfAbsent(it.task(), t -> hashes(t).sorted().toArray()))
            .toList();
    Set<Long> shared = new HashSet<>();
    for (Rollout tried : suspect.tries()) {
      hashes("r.id = ?", tried.id())
          .filter(hash -> withdrawn.stream().anyMatch(its -> Arrays.binarySearch(its, hash) >= 0))
          .forEach(shared::add);
    }
    if (!shared.isEmpty()) {
      liveTasks().forEach(task -> hashes(task).forEach(shared::remove));
    }
    return !shared.isEmpty();
  }

  private LongStream hashes(int task) {
    return hashes("r.task = ?", task);
  }

  /** Those of a rollout's training images, of files and of pixels alike. */
  private LongStream hashes(String condition, Object value) {
    String sql =
        "SELECT i.training FROM image_hashes i JOIN rollouts r ON r.id = i.rollout_id WHERE r.model_id = ? AND "
            + condition;
    ByteBuffer bytes =
        ByteBuffer.wrap(
            h.select(sql, model, value).mapTo(byte[].class).findOne().orElse(new byte[0]));
    long[] hashes = new long[bytes.limit() / Long.BYTES];
    bytes.asLongBuffer().get(hashes);
    return Arrays.stream(hashes);
  }

  private List<Integer> liveTasks() {
    Integer live = AliasRepository.live(h, model);
    return live == null ? List.of() : VersionRepository.get(h, name, live).lineage();
  }
}
