package dev.accrete.workflows;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.temporal.activity.ActivityOptions;
import io.temporal.testing.WorkflowReplayer;
import io.temporal.workflow.Workflow;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The histories were recorded on a real server. Users' running workflows look like them. */
class ReplayTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "histories/succeeded.json",
        "histories/failed.json",
        "histories/timed-and-approved.json",
        "histories/retracted.json",
        "histories/timed-and-running.json",
        "histories/waiting-for-approval.json"
      })
  void aRecordedRolloutReplays(String history) {
    assertThatCode(
            () ->
                WorkflowReplayer.replayWorkflowExecutionFromResource(
                    history, RolloutWorkflowImpl.class))
        .doesNotThrowAnyException();
  }

  @Test
  void aRecordedRunOfAScheduleReplays() {
    assertThatCode(
            () ->
                WorkflowReplayer.replayWorkflowExecutionFromResource(
                    "histories/schedule-run.json", WatchWorkflowImpl.class))
        .doesNotThrowAnyException();
  }

  @Test
  void aWorkflowWithItsStepsInAnotherOrderDoesNot() {
    assertThatThrownBy(
            () ->
                WorkflowReplayer.replayWorkflowExecutionFromResource(
                    "histories/succeeded.json", IngestsFirst.class))
        .hasStackTraceContaining("NonDeterministicException");
  }

  public static final class IngestsFirst implements RolloutWorkflow {
    @Override
    public void run(String rollout) {
      ActivityOptions options =
          ActivityOptions.newBuilder().setStartToCloseTimeout(Duration.ofMinutes(1)).build();
      Workflow.newActivityStub(GeneralActivities.class, options).ingest(rollout);
      Workflow.newActivityStub(TurnActivities.class, options).takeTurn(rollout);
    }

    @Override
    public void wake() {}
  }
}
