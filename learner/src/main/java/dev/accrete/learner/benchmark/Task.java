package dev.accrete.learner.benchmark;

import dev.accrete.learner.image.ImageSet;
import java.util.List;
import java.util.stream.IntStream;

/** One step of a stream. No two tasks of a stream share a class. */
record Task(ImageSet train, ImageSet test) {
  List<String> classes() {
    return train.classes();
  }

  /** Where the classes of task {@code index} stand among those of all {@code tasks}. */
  static int[] places(List<Task> tasks, int index) {
    int first = tasks.subList(0, index).stream().mapToInt(task -> task.classes().size()).sum();
    return IntStream.range(first, first + tasks.get(index).classes().size()).toArray();
  }
}
