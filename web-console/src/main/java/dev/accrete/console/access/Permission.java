package dev.accrete.console.access;

/** What a route may ask of its caller. A role is a set of these. */
public enum Permission {
  /** See models, versions, rollouts, schedules and policies. */
  READ,
  /** Ask for predictions, and report their true labels. */
  PREDICT,
  /** Learn, schedule, promote, roll back, retract and route traffic. */
  OPERATE,
  /** Approve or reject what someone else submitted. */
  APPROVE,
  /** See predictions and audit events; trace, replay and verify. */
  AUDIT,
  /** Set policies, override them, manage tokens and remove artifacts. */
  ADMINISTER
}
