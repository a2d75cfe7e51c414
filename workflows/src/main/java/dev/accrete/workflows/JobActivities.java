package dev.accrete.workflows;

import io.temporal.activity.ActivityInterface;
import org.jspecify.annotations.Nullable;

/** The parts of a job that need no accelerator. */
@ActivityInterface
public interface JobActivities {
  /** Records the job's images, and gives the number of shards. */
  int listImages(String job);

  /** Records its end: a success, unless there is an error. */
  void endJob(String job, @Nullable String error);
}
