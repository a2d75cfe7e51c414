package dev.accrete.activities;

import dev.accrete.registry.Rollout;
import dev.accrete.registry.Rollouts;
import java.time.Instant;
import java.util.Map;
import java.util.UUID;
import java.util.function.Predicate;

/** Deletes the images that no rollout can use any more. */
final class Sweep {

  private final Rollouts rollouts;
  private final Storage storage;

  Sweep(Rollouts rollouts, Storage storage) {
    this.rollouts = rollouts;
    this.storage = storage;
  }

  /** Goes by the bucket's listing, so it also finds what a killed server or a stale worker left. */
  void run(Instant now) {
    Instant cutoff = now.minus(Rollout.RETRY_WINDOW);
    Map<UUID, Instant> staged = storage.owners(Storage.STAGING);
    // An upload that never became a rollout still has its training images. Evaluation images
    // alone belong to a version that this database does not know, as after a restore, and stay.
    Predicate<UUID> abandoned = id -> staged.getOrDefault(id, now).isBefore(cutoff);
    for (UUID id : storage.owners(Storage.EVALUATION).keySet()) {
      if (rollouts
          .find(id)
          .map(r -> r.version() == null && endedBefore(r, cutoff))
          .orElse(abandoned.test(id))) {
        storage.delete(Storage.EVALUATION, id);
      }
    }
    for (UUID id : staged.keySet()) {
      if (rollouts
          .find(id)
          .map(r -> isOver(r) || r.retriedAs() != null || endedBefore(r, cutoff))
          .orElse(abandoned.test(id))) {
        storage.delete(Storage.STAGING, id);
      }
    }
  }

  /** A retraction is still evaluated after it has succeeded. */
  private static boolean isOver(Rollout rollout) {
    return rollout.state().discardsImages() && (rollout.retracts() == null || rollout.done());
  }

  private static boolean endedBefore(Rollout rollout, Instant cutoff) {
    return rollout.endedAt() != null && rollout.endedAt().isBefore(cutoff);
  }
}
