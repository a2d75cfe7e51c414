package dev.accrete.learner.training;

/** Hears how training goes. Epochs and batches count from 1. Throwing stops the training. */
public interface TrainingListener {
  TrainingListener NONE = new TrainingListener() {};

  /** After each optimiser step, with the epoch's mean loss so far. */
  default void onBatch(int epoch, int epochs, int batch, int batches, double loss) {}

  /** After each epoch, with all that is needed to go on from there. */
  default void onEpoch(int epoch, double loss, byte[] checkpoint) {}
}
