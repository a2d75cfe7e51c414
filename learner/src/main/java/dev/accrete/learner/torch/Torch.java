package dev.accrete.learner.torch;

import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.pytorch.jni.JniUtils;
import dev.accrete.learner.artifact.Tensor;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/**
 * The way into libtorch.
 *
 * <p>All native work runs on one thread, a short call at a time, in the order of arrival. libtorch
 * spreads each call over the cores itself; a second calling thread would only start a second team
 * of workers, and keep a second set of buffers.
 *
 * <p>Native memory belongs to an {@link NDManager} and is freed when that closes. What a call makes
 * belongs to its scratch manager; an object that keeps tensors has a manager of its own, and frees
 * it in {@code close}.
 */
public final class Torch {
  static {
    // Without these, loading an engine contacts a telemetry host and the cloud metadata address.
    System.setProperty("ai.djl.offline", "true");
    System.setProperty("OPT_OUT_TRACKING", "true");
  }

  private static final ExecutorService THREAD =
      Executors.newSingleThreadExecutor(
          work -> {
            Thread thread = new Thread(work, "accrete-torch");
            thread.setDaemon(true);
            return thread;
          });

  private static final List<Runnable> LAST_WORK = new CopyOnWriteArrayList<>();

  static {
    Runtime.getRuntime().addShutdownHook(new Thread(Torch::stop, "accrete-torch-exit"));
  }

  private Torch() {}

  /**
   * Runs {@code work} when the JVM exits, while calls are still taken. Use it for a shutdown hook.
   */
  public static void beforeExit(Runnable work) {
    LAST_WORK.add(work);
  }

  /** libtorch's destructors run as the process ends, and crash it if a call is under way. */
  private static void stop() {
    try {
      LAST_WORK.forEach(Runnable::run);
    } finally {
      THREAD.shutdown();
      try {
        THREAD.awaitTermination(1, TimeUnit.MINUTES);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /** Runs {@code work} with a scratch manager, and waits for it even if interrupted. */
  public static <T> T call(Function<NDManager, T> work) {
    try {
      return CompletableFuture.supplyAsync(
              () -> {
                try (NDManager scratch = newManager()) {
                  // The optimiser recompiles for each new shape, and finds nothing to fuse here.
                  JniUtils.setGraphExecutorOptimize(false);
                  return work.apply(scratch);
                }
              },
              THREAD)
          .join();
    } catch (RejectedExecutionException e) {
      throw new IllegalStateException("stopped, as the process is ending", e);
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }

  /** A manager on the GPU if the engine finds one. */
  public static NDManager newManager() {
    return Engine.getEngine("PyTorch").newBaseManager();
  }

  public static boolean hasGpu() {
    return Engine.getEngine("PyTorch").defaultDevice().isGpu();
  }

  /** A float32 copy of the tensor on the manager's device. */
  public static NDArray upload(NDManager owner, Tensor tensor) {
    Tensor floats = tensor.type().equals("F32") ? tensor : Tensor.of(tensor.floats());
    Shape shape = new Shape(tensor.shape().stream().mapToLong(size -> size).toArray());
    return upload(owner, floats.data(), shape, DataType.FLOAT32);
  }

  /**
   * A copy in libtorch's own memory. {@code NDManager.create} would keep a direct buffer instead,
   * which is freed only when the collector gets to it, and is not aligned for vector loads.
   */
  public static NDArray upload(NDManager owner, ByteBuffer bytes, Shape shape, DataType type) {
    try (NDArray view = owner.create(Staging.holding(bytes), shape, type)) {
      return view.duplicate();
    }
  }

  /** One direct buffer that every upload passes through. Only the torch thread uses it. */
  private static final class Staging {
    private static final int MOST_KEPT = 16 << 20;
    private static ByteBuffer kept = ByteBuffer.allocateDirect(0);

    static ByteBuffer holding(ByteBuffer bytes) {
      if (bytes.isDirect()) {
        return bytes.slice();
      }
      int size = bytes.remaining();
      ByteBuffer buffer = size <= kept.capacity() ? kept : ByteBuffer.allocateDirect(size);
      if (size <= MOST_KEPT) {
        kept = buffer;
      }
      return buffer.slice(0, size).put(bytes).flip();
    }
  }
}
