package dev.accrete.activities;

import static java.util.Objects.requireNonNullElse;

import dev.accrete.learner.BadInputException;
import dev.accrete.registry.Author;
import dev.accrete.registry.ConflictException;
import dev.accrete.registry.Registry;
import dev.accrete.registry.Rollout;
import dev.accrete.registry.Schedules;
import dev.accrete.registry.Schedules.Schedule;
import dev.accrete.registry.TaskRequest;
import dev.accrete.registry.UnavailableException;
import dev.accrete.workflows.WatchActivities;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;

/** Looks under a schedule's prefix for batches: folders that their uploader has marked complete. */
public final class Watcher implements WatchActivities {
  private static final String MARKER = "_SUCCESS";

  /** Starts a batch's idempotency key. It names no schedule, so a new one repeats no batch. */
  private static final String BATCH = "batch:";

  private final Platform platform;
  private final Registry registry;

  public Watcher(Platform platform) {
    this.platform = platform;
    this.registry = platform.registry();
  }

  @Override
  public void scan(String id) {
    Optional<Schedule> found = registry.schedules().find(UUID.fromString(id));
    if (found.isPresent() && found.get().state() == Schedules.State.ACTIVE) {
      submitNewBatches(found.get(), new Author(found.get().creator(), null));
    } else if (found.isPresent() && found.get().state() == Schedules.State.DELETED) {
      new Timetable(platform).forget(found.get().id());
    }
  }

  /** In order of name. A batch that is refused holds up no other, and is tried at each run. */
  public List<Rollout> submitNewBatches(Schedule schedule, Author author) {
    List<Rollout> submitted = new ArrayList<>();
    List<String> refusals = new ArrayList<>();
    try {
      for (S3Prefix batch : newBatches(schedule)) {
        try {
          submitted.add(submit(schedule, batch, author));
        } catch (BadInputException | ConflictException e) {
          refusals.add(e.getMessage());
        }
      }
    } catch (BadInputException e) {
      refusals.add(e.getMessage());
    } catch (UnavailableException e) {
      registry.schedules().recordRun(schedule.id(), e.getMessage());
      throw e;
    }
    registry.schedules().recordRun(schedule.id(), refusals.isEmpty() ? null : refusals.get(0));
    return submitted;
  }

  private List<S3Prefix> newBatches(Schedule schedule) {
    S3Prefix source = S3Prefix.parse(schedule.definition().source());
    Set<String> seen = registry.rollouts().keys(schedule.model(), BATCH + source);
    return platform.sourceBuckets().folders(source).stream()
        .map(source::child)
        .filter(
            batch -> !seen.contains(BATCH + batch) && platform.sourceBuckets().has(batch, MARKER))
        .toList();
  }

  private Rollout submit(Schedule schedule, S3Prefix batch, Author author) {
    Schedules.Definition definition = schedule.definition();
    TaskUpload.Options options =
        new TaskUpload.Options(
            schedule.model(),
            definition.recipe(),
            definition.backbone(),
            new TaskRequest.Source(batch.toString(), null, List.of()),
            new Rollout.Terms(null, definition.promotes(), schedule.id(), null),
            BATCH + batch,
            new Author(
                author.actor(),
                requireNonNullElse(
                    author.reason(), "The batch " + batch + " was marked complete")));
    try (TaskUpload task = new TaskUpload(platform, options)) {
      return task.submit().rollout();
    }
  }
}
