package dev.accrete.activities;

import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;

/** Holds one activity at its start until the test opens it. */
final class ActivityLatch implements WorkerFixture.Hook {
  private final String activity;
  private final CountDownLatch reached = new CountDownLatch(1);
  private final CountDownLatch open = new CountDownLatch(1);

  ActivityLatch(String activity) {
    this.activity = activity;
  }

  @Override
  public Object around(String name, UUID rollout, Callable<Object> proceed) throws Exception {
    if (name.equals(activity)) {
      reached.countDown();
      open.await();
    }
    return proceed.call();
  }

  void awaitArrival() {
    WorkerFixture.until(() -> reached.getCount() == 0);
  }

  void open() {
    open.countDown();
  }
}
