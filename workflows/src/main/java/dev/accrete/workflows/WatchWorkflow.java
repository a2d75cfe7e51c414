package dev.accrete.workflows;

import io.temporal.workflow.WorkflowInterface;
import io.temporal.workflow.WorkflowMethod;

/** One run of a schedule: it submits a rollout for each batch that is complete and new. */
@WorkflowInterface
public interface WatchWorkflow {
  @WorkflowMethod(name = "Watch")
  void run(String schedule);
}
