package dev.accrete.learner;

/** Hears how far a pass over images has come. Throwing from it stops the work. */
@FunctionalInterface
public interface Progress {
  Progress NONE = (done, total) -> {};

  void advanced(long done, long total);
}
