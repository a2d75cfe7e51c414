package dev.accrete.activities;

import dev.accrete.platform.schedule.BatchScanner;
import dev.accrete.platform.schedule.ScheduleService;
import dev.accrete.registry.lifecycle.ScheduleRepository;
import dev.accrete.registry.lifecycle.ScheduleRepository.Schedule;
import dev.accrete.registry.model.Author;
import dev.accrete.workflows.WatchActivities;
import java.util.UUID;

/** One run of a schedule. */
final class WatchActivitiesImpl implements WatchActivities {
  private final ScheduleRepository repository;
  private final ScheduleService schedules;
  private final BatchScanner scanner;

  WatchActivitiesImpl(
      ScheduleRepository repository, ScheduleService schedules, BatchScanner scanner) {
    this.repository = repository;
    this.schedules = schedules;
    this.scanner = scanner;
  }

  @Override
  public void scan(String id) {
    repository.find(UUID.fromString(id)).ifPresent(this::run);
  }

  private void run(Schedule schedule) {
    if (schedule.state() == ScheduleRepository.State.ACTIVE) {
      scanner.submitNewBatches(schedule, new Author(schedule.creator(), null));
    } else if (schedule.state() == ScheduleRepository.State.DELETED) {
      schedules.deleteInTemporal(schedule.id());
    }
  }
}
