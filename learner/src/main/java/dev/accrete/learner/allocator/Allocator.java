package dev.accrete.learner.allocator;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import dev.accrete.learner.artifact.Tensor;
import dev.accrete.learner.torch.Torch;

/** A solved allocator in the device's memory: s = ReLU(u B) W. */
public final class Allocator implements AutoCloseable {
  private final NDManager memory = Torch.newManager();
  private final Projection projection;
  private final NDArray weights;

  /** Takes Wᵀ as [classes, columns]. The projection stays its owner's to close. */
  public Allocator(Projection projection, Tensor weights) {
    this.projection = projection;
    this.weights = Torch.call(scratch -> Torch.upload(memory, weights));
  }

  /** [n, inputs] to [n, classes]. */
  public float[][] scores(float[][] inputs) {
    return projection.scores(inputs, weights);
  }

  @Override
  public void close() {
    memory.close();
  }
}
