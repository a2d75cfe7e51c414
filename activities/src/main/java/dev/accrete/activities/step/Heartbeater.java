package dev.accrete.activities.step;

import dev.accrete.platform.concurrent.PeriodicTask;
import io.temporal.activity.ActivityExecutionContext;
import io.temporal.client.ActivityCompletionException;
import io.temporal.client.ActivityCompletionFailureException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;

/** Heartbeats from a thread of its own, so that one long native call or upload misses none. */
final class Heartbeater implements AutoCloseable {
  /** The attempt should not go on, through no fault of its own. */
  static final class Stopped extends RuntimeException {
    private static final long serialVersionUID = 1;

    Stopped(String message) {
      super(message);
    }
  }

  private final AtomicBoolean workerStopping;
  private final AtomicBoolean abandoned = new AtomicBoolean();
  private final PeriodicTask beats;

  Heartbeater(ActivityExecutionContext context, AtomicBoolean workerStopping) {
    this.workerStopping = workerStopping;
    this.beats = new PeriodicTask("heartbeat", Duration.ofSeconds(1), () -> beat(context));
  }

  private void beat(ActivityExecutionContext context) {
    try {
      context.heartbeat(null);
    } catch (ActivityCompletionFailureException e) {
      // Temporal is away; the work may well be wanted when it is back.
      throw e;
    } catch (ActivityCompletionException e) {
      abandon();
    }
  }

  void abandon() {
    abandoned.set(true);
  }

  void throwIfStopped() {
    if (workerStopping.get()) {
      throw new Stopped("Its worker was stopped");
    }
    if (abandoned.get()) {
      throw new Stopped("The attempt was given up");
    }
  }

  @Override
  public void close() {
    beats.close();
  }
}
