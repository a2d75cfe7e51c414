package dev.accrete.registry.lifecycle;

import com.fasterxml.jackson.core.type.TypeReference;
import dev.accrete.registry.audit.AuditLog;
import dev.accrete.registry.error.ConflictException;
import dev.accrete.registry.jdbc.Columns;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.model.Author;
import dev.accrete.registry.model.Verdict;
import dev.accrete.registry.model.Verdict.Status;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.jdbi.v3.core.Handle;

/** The decisions of gates, approvers and admins. Append-only: a version's latest one holds. */
public final class VerdictRepository {
  private final Database database;

  public VerdictRepository(Database database) {
    this.database = database;
  }

  /** Oldest first. */
  public List<Verdict> of(String model, int version) {
    return database.call(h -> all(h, ModelRepository.id(h, model), version));
  }

  /** The last admin who put a version in service against its verdict, by any means. */
  public Optional<String> overrider(String model, int version) {
    return database.call(
        h ->
            h.select(
                    """
        SELECT actor FROM audit_events WHERE model_id = ? AND action = 'version.overridden'
          AND (details::jsonb->>'version')::integer = ? ORDER BY number DESC LIMIT 1
        """,
                    ModelRepository.id(h, model),
                    version)
                .mapTo(String.class)
                .findOne());
  }

  /** What keeps a version from serving, as the end of a sentence about it. */
  public Optional<String> obstacle(String model, int version) {
    return database.call(
        h -> obstacle(h, new ModelRepository.Locked(ModelRepository.id(h, model), model), version));
  }

  static Optional<Verdict> latest(Handle h, long model, int version) {
    return all(h, model, version).stream().reduce((earlier, later) -> later);
  }

  /** Adds a person's decision, with its audit event. */
  static void decide(
      Handle h,
      ModelRepository.Locked model,
      int version,
      Status status,
      Author author,
      Instant now) {
    add(h, model, version, new Verdict(status, List.of(), now, author.actor(), author.reason()));
    AuditLog.append(h, model, now, author, "version." + status.word(), Map.of("version", version));
    if (!status.mayGoLive()) {
      TrialRepository.endCanaryOf(h, model, version, author, now);
    }
  }

  static void add(Handle h, ModelRepository.Locked model, int version, Verdict verdict) {
    h.execute(
        "INSERT INTO verdicts (model_id, version, status, checks, at, actor, reason) VALUES (?, ?, ?, ?::jsonb, ?, ?, ?)",
        model.id(),
        version,
        verdict.status().word(),
        Columns.json(verdict.checks()),
        verdict.at(),
        verdict.actor(),
        verdict.reason());
  }

  /** Refuses a version that its gates or its approver have not let through. */
  static void requireCleared(Handle h, ModelRepository.Locked model, int version) {
    obstacle(h, model, version)
        .ifPresent(
            obstacle -> {
              throw new ConflictException(
                  "Version %d of '%s' %s. Only an admin's override can put it in service"
                      .formatted(version, model.name(), obstacle));
            });
  }

  static Optional<String> obstacle(Handle h, ModelRepository.Locked model, int version) {
    Verdict verdict = latest(h, model.id(), version).orElse(null);
    if (verdict == null) {
      UUID rollout = VersionRepository.get(h, model.name(), version).rollout();
      if (rollout != null && RolloutRows.get(h, rollout).endedAt() == null) {
        return Optional.of("has not reached its gate yet");
      }
      return PolicyRepository.get(h, model.name()).judgesVersions()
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
      Handle h,
      ModelRepository.Locked model,
      int version,
      String use,
      boolean override,
      Author author,
      Instant now) {
    RetentionRepository.requireKept(h, model.name(), version);
    if (!override) {
      requireCleared(h, model, version);
    } else if (obstacle(h, model, version).isPresent()) {
      AuditLog.append(
          h, model, now, author, "version.overridden", Map.of("version", version, "for", use));
    }
  }

  private static List<Verdict> all(Handle h, long model, int version) {
    return h.select(
            "SELECT * FROM verdicts WHERE model_id = ? AND version = ? ORDER BY position",
            model,
            version)
        .map(
            (row, context) ->
                new Verdict(
                    Columns.constant(Status.class, row.getString("status")),
                    Columns.parse(row, "checks", new TypeReference<List<Verdict.Check>>() {}),
                    Columns.instant(row, "at"),
                    row.getString("actor"),
                    row.getString("reason")))
        .list();
  }
}
