package dev.accrete.platform.intake;

import com.google.common.collect.Lists;
import dev.accrete.common.Futures;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;
import java.util.function.Supplier;

/** Fetches a few images at a time, and hands them over in order. */
public final class Downloads {
  private static final int AT_ONCE = 8;

  /** {@code bytes} throws {@link BadInputException} if that image was refused. */
  public interface Receiver<T> {
    void accept(T item, Supplier<byte[]> bytes);
  }

  private Downloads() {}

  public static <T> void inOrder(List<T> items, Function<T, byte[]> fetch, Receiver<T> receiver) {
    ExecutorService threads = Executors.newFixedThreadPool(AT_ONCE);
    try {
      for (List<T> group : Lists.partition(items, AT_ONCE)) {
        List<CompletableFuture<byte[]>> started =
            group.stream()
                .map(item -> CompletableFuture.supplyAsync(() -> fetch.apply(item), threads))
                .toList();
        for (int i = 0; i < group.size(); i++) {
          CompletableFuture<byte[]> download = started.get(i);
          receiver.accept(group.get(i), () -> Futures.join(download));
        }
      }
    } finally {
      threads.shutdownNow();
    }
  }
}
