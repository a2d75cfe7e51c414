package dev.accrete.activities;

import dev.accrete.registry.Rollout;
import dev.accrete.registry.Rollouts;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Predicate;

/** Deletes the images that no rollout can use any more. */
final class Sweep {
  /** How long a rollout that did not succeed keeps its images, so that it can be retried. */
  private static final Duration GRACE = Duration.ofDays(7);

  private final Rollouts rollouts;
  private final Storage storage;

  Sweep(Rollouts rollouts, Storage storage) {
    this.rollouts = rollouts;
    this.storage = storage;
  }

  /** Goes by the bucket's listing, so it also finds what a killed server or a stale worker left. */
  void run(Instant now) {
    Instant cutoff = now.minus(GRACE);
    sweep(
        Storage.STAGING,
        cutoff,
        r -> r.state() == Rollout.State.SUCCEEDED || endedBefore(r, cutoff));
    sweep(Storage.EVALUATION, cutoff, r -> r.version() == null && endedBefore(r, cutoff));
  }

  private void sweep(String area, Instant cutoff, Predicate<Rollout> spent) {
    storage
        .owners(area)
        .forEach(
            (id, written) -> {
              if (rollouts.find(id).map(spent::test).orElse(written.isBefore(cutoff))) {
                storage.delete(area, id);
              }
            });
  }

  private static boolean endedBefore(Rollout rollout, Instant cutoff) {
    return rollout.endedAt() != null && rollout.endedAt().isBefore(cutoff);
  }
}
