package dev.accrete.images;

import dev.accrete.common.Futures;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import java.util.function.IntFunction;

/**
 * Prepares items 0, 1, 2 and so on in the background, a bounded number ahead of their reader, who
 * gets them in order.
 */
public final class Prefetch<T> implements AutoCloseable {
  /** Each thread may hold one decoded photo, so their number also bounds the memory. */
  private static final int THREADS = Math.min(8, Runtime.getRuntime().availableProcessors());

  private final ExecutorService threads =
      Executors.newFixedThreadPool(
          THREADS,
          work -> {
            Thread thread = new Thread(work, "accrete-images");
            thread.setDaemon(true);
            return thread;
          });
  private final Deque<CompletableFuture<T>> ahead = new ArrayDeque<>();
  private final int count;
  private final IntFunction<T> prepare;
  private int started;

  public Prefetch(int count, int window, IntFunction<T> prepare) {
    this.count = count;
    this.prepare = prepare;
    for (int i = 0; i < window; i++) {
      startNext();
    }
  }

  /** Gives {@code use} all the items, {@code size} at a time, while the next batch is prepared. */
  public static <T> void inBatches(
      int count, int size, IntFunction<T> prepare, Consumer<List<T>> use) {
    try (Prefetch<T> items = new Prefetch<>(count, size, prepare)) {
      while (items.hasNext()) {
        use.accept(items.next(size));
      }
    }
  }

  public boolean hasNext() {
    return !ahead.isEmpty();
  }

  /** The next {@code most} items, or those that are left. Throws what preparing one threw. */
  public List<T> next(int most) {
    List<T> items = new ArrayList<>();
    while (items.size() < most && hasNext()) {
      items.add(Futures.join(ahead.remove()));
      startNext();
    }
    return items;
  }

  private void startNext() {
    if (started < count) {
      int index = started++;
      ahead.add(CompletableFuture.supplyAsync(() -> prepare.apply(index), threads));
    }
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
