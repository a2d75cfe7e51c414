package dev.accrete.learner.torch;

import ai.djl.ndarray.NDManager;
import ai.djl.pytorch.jni.JniUtils;
import dev.accrete.common.Futures;
import dev.accrete.learner.artifact.Tensor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;

/**
 * The threads that call libtorch. A CPU's cores work either together, on one call at a time, or
 * apart, each on images of its own. Together they answer one image sooner. Apart they answer more
 * images a second, because no core waits for another after each operation.
 */
public final class Streams {
  /** Work on the items from {@code from} up to {@code to}. It must not wait for another call. */
  public interface Call<T> {
    T run(NDManager scratch, int from, int to);
  }

  /** More streams would find too few images in a batch, so further cores join these. */
  private static final int MOST = 8;

  /** libtorch counts physical cores, and the JVM knows a container's limit. */
  private static final int CORES =
      Torch.hasGpu()
          ? 1
          : Math.min(JniUtils.getNumThreads(), Runtime.getRuntime().availableProcessors());

  /** The two ways take turns: cores that work together stall while one of them is taken. */
  private static final ReadWriteLock TURNS = new ReentrantReadWriteLock(true);

  static final Streams TOGETHER = new Streams("accrete-torch", 1, TURNS.writeLock());
  private static final Streams APART =
      new Streams("accrete-stream", countFor(CORES), TURNS.readLock());

  static {
    Torch.afterLastWork(() -> List.of(TOGETHER, APART).forEach(Streams::stop));
  }

  private final ExecutorService threads;
  private final int count;
  private final Lock turn;

  private Streams(String name, int count, Lock turn) {
    this.count = count;
    this.turn = turn;
    threads =
        Executors.newFixedThreadPool(
            count,
            calls -> {
              Thread thread = new Thread(() -> serve(calls, CORES / count), name);
              thread.setDaemon(true);
              return thread;
            });
  }

  /** The number of streams that leaves the fewest cores over, and of those the largest. */
  static int countFor(int cores) {
    int best = Math.min(cores, MOST);
    for (int count = best - 1; count > MOST / 2; count--) {
      best = cores % count < cores % best ? count : best;
    }
    return best;
  }

  private static void serve(Runnable calls, int cores) {
    synchronized (Streams.class) {
      // A thread's first question resets its count to the last one set anywhere, so ask first.
      JniUtils.getNumThreads();
      JniUtils.setNumThreads(cores);
    }
    // The optimiser recompiles for each new shape, and finds nothing to fuse here.
    JniUtils.setGraphExecutorOptimize(false);
    calls.run();
  }

  /** The quicker way for this many images. It depends on the machine, and never on its load. */
  public static Streams suiting(int images) {
    return APART.count == 1 || 2 * images <= APART.count ? TOGETHER : APART;
  }

  /** The same, if no more than {@code atOnce} of them may be under way. */
  public static Streams suiting(int images, int atOnce) {
    return atOnce < APART.count ? TOGETHER : suiting(images);
  }

  public int count() {
    return count;
  }

  /**
   * Shares items out evenly in calls of at most {@code most}, and waits for them all, even if one
   * fails or the caller is interrupted. The results are in the items' order.
   */
  public <T> List<T> run(int items, int most, Call<T> call) {
    long rounds = (long) Math.ceil(items / ((double) count * most));
    long calls = Math.min(items, rounds * count);
    List<CompletableFuture<T>> results = new ArrayList<>();
    for (long i = 0; i < calls; i++) {
      results.add(start(call, (int) (items * i / calls), (int) (items * (i + 1) / calls)));
    }
    Futures.join(CompletableFuture.allOf(results.toArray(CompletableFuture<?>[]::new)));
    return results.stream().map(CompletableFuture::join).toList();
  }

  /** As {@link #run}, for calls that give a row for each of their items, one after another. */
  public float[][] rows(int items, int most, Call<float[]> call) {
    return run(
            items, most, (scratch, from, to) -> Tensor.rows(call.run(scratch, from, to), to - from))
        .stream()
        .flatMap(Arrays::stream)
        .toArray(float[][]::new);
  }

  private <T> CompletableFuture<T> start(Call<T> call, int from, int to) {
    try {
      return CompletableFuture.supplyAsync(
          () -> {
            turn.lock();
            try (NDManager scratch = Torch.newManager()) {
              return call.run(scratch, from, to);
            } finally {
              turn.unlock();
            }
          },
          threads);
    } catch (RejectedExecutionException e) {
      return CompletableFuture.failedFuture(
          new IllegalStateException("stopped, as the process is ending", e));
    }
  }

  /** libtorch's destructors run as the process ends, and crash it if a call is under way. */
  private void stop() {
    threads.shutdown();
    try {
      threads.awaitTermination(1, TimeUnit.MINUTES);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
