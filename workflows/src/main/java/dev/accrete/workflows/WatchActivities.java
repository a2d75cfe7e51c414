package dev.accrete.workflows;

import io.temporal.activity.ActivityInterface;

/** What a schedule does when its time comes. */
@ActivityInterface
public interface WatchActivities {
  /** A repeat submits nothing twice. */
  void scan(String schedule);
}
