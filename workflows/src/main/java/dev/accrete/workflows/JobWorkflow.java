package dev.accrete.workflows;

import io.temporal.workflow.WorkflowInterface;
import io.temporal.workflow.WorkflowMethod;

/** Labels all the images under a prefix. The registry says which, and has the answers. */
@WorkflowInterface
public interface JobWorkflow {
  @WorkflowMethod(name = "Job")
  void run(String job);
}
