package dev.accrete.workflows;

import io.temporal.workflow.SignalMethod;
import io.temporal.workflow.WorkflowInterface;
import io.temporal.workflow.WorkflowMethod;

/**
 * Adds a task to a model's live version, or takes one out. The registry says which, and how it
 * ended.
 */
@WorkflowInterface
public interface RolloutWorkflow {
  @WorkflowMethod(name = "Rollout")
  void run(String rollout);

  /** Tells a waiting workflow to read the registry again. A lost or a spare signal does no harm. */
  @SignalMethod
  void wake();
}
