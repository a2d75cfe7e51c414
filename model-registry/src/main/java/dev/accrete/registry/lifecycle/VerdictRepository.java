package dev.accrete.registry.lifecycle;

import dev.accrete.registry.audit.AuditAction;
import dev.accrete.registry.audit.AuditLog;
import dev.accrete.registry.audit.Fact;
import dev.accrete.registry.error.ConflictException;
import dev.accrete.registry.jdbc.Columns;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.jdbc.LockedModel;
import dev.accrete.registry.jdbc.ModelRows;
import dev.accrete.registry.model.Author;
import dev.accrete.registry.model.Verdict;
import dev.accrete.registry.model.Verdict.Status;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jdbi.v3.core.Handle;

/** The decisions of gates, approvers and admins. Append-only: a version's latest one holds. */
public final class VerdictRepository {
  private final Database database;

  public VerdictRepository(Database database) {
    this.database = database;
  }

  /** Oldest first. */
  public List<Verdict> of(String model, int version) {
    return database.call(h -> all(h, ModelRows.id(h, model), version));
  }

  /** Those on each rollout's version, oldest first. */
  public Map<UUID, List<Verdict>> ofRollouts(List<UUID> rollouts) {
    String sql =
        "SELECT v.rollout_id, d.* FROM versions v JOIN verdicts d ON d.model_id = v.model_id AND d.version = v.number WHERE v.rollout_id = ANY (?) ORDER BY d.position";
    return database.byRollout(Verdict.class, sql, rollouts);
  }

  /** By version, the last admin who put it in service against its verdict, by any means. */
  public Map<Integer, String> overriders(String model) {
    record Row(int version, String actor) {}
    String sql =
        "SELECT (details::jsonb->>'version')::integer AS version, actor FROM audit_events WHERE model_id = ? AND action = ? ORDER BY number";
    return database
        .list(Row.class, sql, database.modelId(model), AuditAction.VERSION_OVERRIDDEN.word())
        .stream()
        .collect(Collectors.toMap(Row::version, Row::actor, (earlier, later) -> later));
  }

  /** What keeps a version from serving, as the end of a sentence about it. */
  public Optional<String> obstacle(String model, int version) {
    return database.call(h -> obstacle(h, model, version));
  }

  static Optional<Verdict> latest(Handle h, long model, int version) {
    return all(h, model, version).stream().reduce((earlier, later) -> later);
  }

  /** Adds a person's decision, with its audit event. */
  static void decide(Handle h, LockedModel model, int version, Status status, Author author) {
    add(h, model, version, status, List.of(), author);
    AuditAction action =
        switch (status) {
          case APPROVED -> AuditAction.VERSION_APPROVED;
          case REJECTED -> AuditAction.VERSION_REJECTED;
          case CANCELLED -> AuditAction.VERSION_CANCELLED;
          case OVERRIDDEN -> AuditAction.VERSION_OVERRIDDEN;
          case UNJUDGED, CLEARED, GATED, WAITING ->
              throw new IllegalArgumentException(status.word());
        };
    record(h, model, version, action, author);
    if (!status.mayGoLive()) {
      withdraw(h, model, version, author);
    }
  }

  /** Records that a version has met the policy, and needs no approver. */
  static void clear(Handle h, LockedModel model, int version, List<Verdict.Check> checks) {
    add(h, model, version, Status.CLEARED, checks, Author.SYSTEM);
    record(h, model, version, AuditAction.VERSION_CLEARED, Author.SYSTEM);
  }

  /**
   * Takes a refused version out of service. An override that put it there came before the refusal.
   */
  static void withdraw(Handle h, LockedModel model, int version, Author author) {
    TrialRepository.endCanaryOf(h, model, version, author);
    AliasRepository.deleteAllOf(h, model, version, author);
  }

  private static void record(
      Handle h, LockedModel model, int version, AuditAction action, Author author) {
    AuditLog.append(
        h,
        model,
        author,
        action,
        Map.of("version", version, "verdicts", Fact.VERDICT_ROWS.of(h, model, version)));
  }

  static void add(
      Handle h,
      LockedModel model,
      int version,
      Status status,
      List<Verdict.Check> checks,
      Author author) {
    String sql =
        "INSERT INTO verdicts (model_id, version, status, checks, at, actor, reason) VALUES (?, ?, ?, ?::jsonb, ?, ?, ?)";
    String json = Columns.json(checks);
    h.execute(
        sql,
        model.id(),
        version,
        status.word(),
        json,
        model.now(),
        author.actor(),
        author.reason());
  }

  /** Refuses a version that its gates or its approver have not let through. */
  static void requireCleared(Handle h, LockedModel model, int version) {
    Optional<String> obstacle = obstacle(h, model.name(), version);
    if (obstacle.isPresent()) {
      throw new ConflictException(
          "Version %d of '%s' %s. Only an admin's override can let it serve"
              .formatted(version, model.name(), obstacle.get()));
    }
  }

  static Optional<String> obstacle(Handle h, String model, int version) {
    Verdict verdict = latest(h, ModelRows.id(h, model), version).orElse(null);
    if (verdict == null) {
      UUID rollout = VersionRepository.get(h, model, version).rollout();
      if (rollout != null && RolloutRows.get(h, rollout).endedAt() == null) {
        return Optional.of("has not reached its gate yet");
      }
      return PolicyRepository.get(h, model).judgesVersions()
          ? Optional.of("has not passed the model's policy")
          : Optional.empty();
    }
    return Optional.ofNullable(
        switch (verdict.status()) {
          case GATED -> "is gated: " + verdict.reason();
          case WAITING -> "is waiting for approval";
          case REJECTED, CANCELLED -> "was " + verdict.status().word() + " by " + verdict.actor();
          case UNJUDGED, CLEARED, APPROVED, OVERRIDDEN -> null;
        });
  }

  /** Refuses a version that may not serve or, given an override, records that one use of it. */
  static void admit(
      Handle h, LockedModel model, int version, String use, boolean override, Author author) {
    RetentionRepository.requireKept(h, model.name(), version);
    if (!override) {
      requireCleared(h, model, version);
    } else if (obstacle(h, model.name(), version).isPresent()) {
      AuditLog.append(
          h, model, author, AuditAction.VERSION_OVERRIDDEN, Map.of("version", version, "for", use));
    }
  }

  private static List<Verdict> all(Handle h, long model, int version) {
    String sql = "SELECT * FROM verdicts WHERE model_id = ? AND version = ? ORDER BY position";
    return h.select(sql, model, version).mapTo(Verdict.class).list();
  }
}
