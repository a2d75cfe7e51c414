package dev.accrete.registry.lifecycle;

import static java.util.Objects.requireNonNull;

import dev.accrete.registry.audit.AuditLog;
import dev.accrete.registry.error.ConflictException;
import dev.accrete.registry.error.ForbiddenException;
import dev.accrete.registry.jdbc.Columns;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.lifecycle.RolloutRows.Held;
import dev.accrete.registry.model.Author;
import dev.accrete.registry.model.Policy;
import dev.accrete.registry.model.Rollout;
import dev.accrete.registry.model.Rollout.State;
import dev.accrete.registry.model.Verdict;
import dev.accrete.registry.model.Version;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jdbi.v3.core.Handle;
import org.jspecify.annotations.Nullable;

/** The ways in which a rollout ends. Each is one transaction, and only the first has an effect. */
public final class RolloutTransitions {
  private final Database database;

  public RolloutTransitions(Database database) {
    this.database = database;
  }

  /** Holds the rollout's version to the model's policy. It is still running if it may go on. */
  public State judge(UUID id) {
    return database.inTransaction(
        h -> {
          Held held = RolloutRows.hold(h, id);
          if (held.rollout().state() == State.RUNNING
              && VerdictRepository.latest(h, held.model().id(), version(held)).isEmpty()) {
            judge(h, held);
          }
          return RolloutRows.get(h, id).state();
        });
  }

  /** Ends the rollout: its version goes live if its parent still is, or else it is superseded. */
  public State promote(UUID id) {
    return database.inTransaction(
        h -> {
          Held held = RolloutRows.hold(h, id);
          if (held.rollout().state() == State.RUNNING) {
            VerdictRepository.requireCleared(h, held.model(), version(held));
            release(h, held, held.rollout().author());
          }
          return RolloutRows.get(h, id).state();
        });
  }

  /** Lets a waiting rollout's version go live, as {@link #promote} does. */
  public Rollout approve(UUID id, Author approver) {
    return database.inTransaction(
        h -> {
          Held held = waiting(h, id, approver);
          VerdictRepository.decide(
              h, held.model(), version(held), Verdict.Status.APPROVED, approver, database.now());
          release(h, held, approver);
          return RolloutRows.get(h, id);
        });
  }

  public Rollout reject(UUID id, Author approver) {
    return database.inTransaction(
        h -> {
          Held held = waiting(h, id, approver);
          VerdictRepository.decide(
              h, held.model(), version(held), Verdict.Status.REJECTED, approver, database.now());
          end(h, held, State.REJECTED, approver, endedBy(approver, "Rejected"), database.now());
          return RolloutRows.get(h, id);
        });
  }

  /** Ends a rollout at any stage. Its turn is free at once, and a running step stops itself. */
  public Rollout cancel(UUID id, Author author) {
    return database.inTransaction(
        h -> {
          Held held = RolloutRows.hold(h, id);
          Rollout rollout = held.rollout();
          if (rollout.state() == State.CANCELLED) {
            return rollout;
          }
          if (rollout.endedAt() != null) {
            throw new ConflictException(
                "Rollout %s has ended as %s".formatted(id, rollout.state().word()));
          }
          Instant now = database.now();
          if (rollout.version() != null) {
            VerdictRepository.decide(
                h, held.model(), version(held), Verdict.Status.CANCELLED, author, now);
          }
          StepLog.closeOpenAttempts(h, id, now, "The rollout was cancelled");
          end(h, held, State.CANCELLED, author, endedBy(author, "Cancelled"), now);
          return RolloutRows.get(h, id);
        });
  }

  /** Ends the rollout as failed. If it has ended already, the failure is only a warning. */
  public void fail(UUID id, Rollout.Failure failure) {
    database.useTransaction(
        h -> {
          Held held = RolloutRows.hold(h, id);
          Rollout rollout = held.rollout();
          if (rollout.endedAt() == null) {
            StepLog.closeOpenAttempts(h, id, database.now(), StepLog.LOST);
            end(
                h,
                held,
                State.FAILED,
                rollout.author().because(Columns.text(failure.message())),
                failure,
                database.now());
          } else if (!rollout.done()) {
            RolloutRepository.warn(h, id, failure.message());
            markDone(h, id);
          }
        });
  }

  /** Records that an ended rollout's staged images are deleted. */
  public void markDone(UUID id) {
    database.useTransaction(h -> markDone(h, id));
  }

  /** Ends the rollout of a version that someone has made live ahead of it. */
  static void overtake(
      Handle h, ModelRepository.Locked model, Version version, Author admin, Instant now) {
    if (version.rollout() != null) {
      Rollout rollout = RolloutRows.get(h, version.rollout());
      if (rollout.endedAt() == null) {
        end(h, new Held(model, rollout), State.SUCCEEDED, admin, null, now);
      }
    }
  }

  private void judge(Handle h, Held held) {
    ModelRepository.Locked model = held.model();
    Policy policy = PolicyRepository.get(h, model.name());
    Version version = VersionRepository.get(h, model.name(), version(held));
    Integer parent = version.parent();
    List<Verdict.Check> checks =
        new GateEvaluator(
                parent == null
                    ? List.of()
                    : VersionRepository.get(h, model.name(), parent).classes(),
                version.classes(),
                VersionRepository.evaluation(h, model.id(), version.number()).orElse(null))
            .check(policy);
    String failures =
        checks.stream()
            .filter(check -> !check.passed())
            .map(Verdict.Check::message)
            .collect(Collectors.joining("; "));
    Instant now = database.now();
    if (!failures.isEmpty()) {
      Author gate = Author.SYSTEM.because(failures);
      VerdictRepository.add(
          h,
          model,
          version.number(),
          new Verdict(Verdict.Status.GATED, checks, now, gate.actor(), failures));
      end(h, held, State.GATED, gate, new Rollout.Failure(failures, false), now);
      return;
    }
    Verdict.Status status = policy.approval() ? Verdict.Status.WAITING : Verdict.Status.CLEARED;
    VerdictRepository.add(
        h, model, version.number(), new Verdict(status, checks, now, Author.SYSTEM.actor(), null));
    if (policy.approval()) {
      h.execute(
          "UPDATE rollouts SET state = 'waiting', progress = NULL WHERE id = ?",
          held.rollout().id());
      AuditLog.append(h, model, now, Author.SYSTEM, "rollout.waiting", details(held.rollout()));
    }
  }

  private void release(Handle h, Held held, Author author) {
    Rollout rollout = held.rollout();
    Integer version = version(held);
    Integer live = AliasRepository.live(h, held.model());
    Instant now = database.now();
    if (rollout.terms().promotes() && !version.equals(live)) {
      if (!Objects.equals(live, rollout.parent())) {
        String message =
            "Version %d went live while this rollout ran, so its version %d was kept but not promoted"
                .formatted(live, version);
        end(
            h,
            held,
            State.SUPERSEDED,
            author.because(message),
            new Rollout.Failure(message, false),
            now);
        return;
      }
      AliasRepository.promote(h, held.model(), version, author, now);
    }
    end(h, held, State.SUCCEEDED, author.because(null), null, now);
  }

  private static Held waiting(Handle h, UUID id, Author approver) {
    Held held = RolloutRows.hold(h, id);
    RolloutRows.require(held.rollout(), State.WAITING);
    // Whoever brought the images stays a submitter through any retries.
    if (RolloutRows.tries(h, held.rollout()).stream()
        .anyMatch(tried -> tried.author().actor().equals(approver.actor()))) {
      throw new ForbiddenException(
          "'%s' submitted this rollout, so someone else must decide on it"
              .formatted(approver.actor()));
    }
    return held;
  }

  private static void end(
      Handle h,
      Held held,
      State state,
      Author author,
      Rollout.@Nullable Failure failure,
      Instant now) {
    h.execute(
        """
        UPDATE rollouts SET state = ?, done = ?, error = ?, user_mistake = ?, ended_at = ?,
          progress = NULL
        WHERE id = ?
        """,
        state.word(),
        !state.discardsImages(),
        failure == null ? null : Columns.text(failure.message()),
        failure != null && failure.userMistake(),
        now,
        held.rollout().id());
    AuditLog.append(
        h, held.model(), now, author, "rollout." + state.word(), details(held.rollout()));
  }

  private static Map<String, Object> details(Rollout rollout) {
    Integer version = rollout.version();
    return version == null
        ? Map.of("rollout", rollout.id())
        : Map.of("rollout", rollout.id(), "version", version);
  }

  private static Rollout.Failure endedBy(Author author, String verb) {
    return new Rollout.Failure(
        verb + " by " + author.actor() + (author.reason() == null ? "" : ": " + author.reason()),
        false);
  }

  private static int version(Held held) {
    return requireNonNull(held.rollout().version(), "no version was registered");
  }

  private static void markDone(Handle h, UUID id) {
    h.execute(
        "UPDATE rollouts SET done = true, progress = NULL WHERE id = ? AND ended_at IS NOT NULL",
        id);
  }
}
