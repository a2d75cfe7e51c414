package dev.accrete.learner.model;

import dev.accrete.learner.Progress;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A run of a task's images that one worker takes. The cut follows from the number of images alone,
 * so the result is the same on any number of workers.
 */
public record Shard(int index, int count, int from, int to) {
  /** Fewer would not be worth fetching the task on another machine. */
  private static final int LEAST_IMAGES = 300;

  /** Bounds a workflow's history, whatever the size of its task. */
  private static final int MOST = 16;

  public static List<Shard> over(int images) {
    int count = Math.max(1, Math.min(MOST, images / LEAST_IMAGES));
    return IntStream.range(0, count)
        .mapToObj(
            index ->
                new Shard(
                    index,
                    count,
                    (int) ((long) images * index / count),
                    (int) ((index + 1L) * images / count)))
        .toList();
  }

  public int size() {
    return to - from;
  }

  /** This shard's progress, as that of all the images. */
  public Progress within(Progress whole, int images) {
    return (done, total) -> whole.advanced(from + done * size() / total, images);
  }
}
