package dev.accrete.workflows;

/** Temporal's task queues. */
public final class Queues {
  /** Workflows, and the steps that do not run the transformer. */
  public static final String GENERAL = "general";

  /** Steps that run the transformer. A worker takes one at a time. */
  public static final String ACCELERATOR = "accelerator";

  private Queues() {}
}
