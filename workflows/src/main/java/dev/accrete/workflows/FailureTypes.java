package dev.accrete.workflows;

/** The types of an activity's {@code ApplicationFailure}: one for each way of retrying. */
public final class FailureTypes {
  /** The user's mistake. Never retried. */
  public static final String MISTAKE = "Mistake";

  /** A server is away. Retried for hours. */
  public static final String OUTAGE = "Outage";

  /** Anything else. The activity counts these, and after a few marks one as not retryable. */
  public static final String FAULT = "Fault";

  /** The rollout ended meanwhile, as when it is cancelled. Never retried, and no error. */
  public static final String ENDED = "Ended";

  private FailureTypes() {}
}
