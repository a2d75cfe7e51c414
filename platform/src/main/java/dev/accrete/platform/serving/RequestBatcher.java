package dev.accrete.platform.serving;

import dev.accrete.common.Futures;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;

/**
 * Does the work of concurrent callers together. Nobody waits for company: a caller that finds room
 * starts a batch of its own, and those who come meanwhile make the next.
 */
final class RequestBatcher<I, O> {
  private record Request<I, O>(List<I> items, CompletableFuture<List<O>> results) {}

  private final int most;
  private final int atOnce;
  private final Function<List<I>, List<O>> work;
  private final Lock lock = new ReentrantLock();
  private final Condition batchEnded = lock.newCondition();
  private final Deque<Request<I, O>> waiting = new ArrayDeque<>();
  private int running;

  /**
   * Gathers for {@code work}, which gives a result for each item, in order.
   *
   * @param most the items in a batch; one caller's items are never split, and may be more
   * @param atOnce the batches that may be under way
   */
  RequestBatcher(int most, int atOnce, Function<List<I>, List<O>> work) {
    this.most = most;
    this.atOnce = atOnce;
    this.work = work;
  }

  /** The results for these items. If their batch fails, all of its callers get the exception. */
  List<O> submit(List<I> items) {
    Request<I, O> own = new Request<>(items, new CompletableFuture<>());
    lock.lock();
    try {
      waiting.add(own);
      while (!own.results().isDone()) {
        if (running == atOnce || !waiting.contains(own)) {
          batchEnded.awaitUninterruptibly();
        } else {
          lead();
        }
      }
    } finally {
      lock.unlock();
    }
    return Futures.join(own.results());
  }

  /** Runs the oldest requests. The lock is held before and after, but not during the work. */
  private void lead() {
    List<Request<I, O>> batch = new ArrayList<>();
    List<I> items = new ArrayList<>();
    do {
      items.addAll(waiting.element().items());
      batch.add(waiting.remove());
    } while (!waiting.isEmpty() && items.size() + waiting.element().items().size() <= most);
    running++;
    lock.unlock();
    try {
      List<O> results = work.apply(items);
      int from = 0;
      for (Request<I, O> request : batch) {
        request.results().complete(results.subList(from, from + request.items().size()));
        from += request.items().size();
      }
    } catch (RuntimeException | Error e) {
      batch.forEach(request -> request.results().completeExceptionally(e));
    } finally {
      lock.lock();
      running--;
      batchEnded.signalAll();
    }
  }
}
