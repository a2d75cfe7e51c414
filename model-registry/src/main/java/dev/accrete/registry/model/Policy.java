package dev.accrete.registry.model;

import static java.util.Objects.requireNonNullElse;

import org.jspecify.annotations.Nullable;

/**
 * A model's rules. Accuracies are shares from 0 to 1, and a gate that is null is not set.
 *
 * @param maxOldDrop the most that accuracy on the parent's classes may fall below the parent's
 * @param approval someone other than the submitter must approve each version
 * @param keepInputs the images of predictions are stored
 * @param unknownRate the share of known images that may be flagged as unknown
 * @param keepDoubtful how many images of unknown and unsure answers may wait for review
 */
public record Policy(
    @Nullable Double minAccuracy,
    @Nullable Double maxOldDrop,
    @Nullable Double minNewClassAccuracy,
    boolean approval,
    boolean keepInputs,
    Double unknownRate,
    int keepDoubtful) {

  public static final int USUAL_REVIEW_LIMIT = 10_000;
  private static final double USUAL_UNKNOWN_RATE = 0.05;

  public Policy { // A policy that was stored before there was a rate has none.
    unknownRate = requireNonNullElse(unknownRate, USUAL_UNKNOWN_RATE);
  }

  public Policy(
      @Nullable Double minAccuracy,
      @Nullable Double maxOldDrop,
      @Nullable Double minNewClassAccuracy,
      boolean approval,
      boolean keepInputs) {
    this(minAccuracy, maxOldDrop, minNewClassAccuracy, approval, keepInputs, USUAL_UNKNOWN_RATE, 0);
  }

  /** How many images may wait for review. Keeping all inputs keeps the doubtful ones too. */
  public int reviewLimit() {
    return keepDoubtful == 0 && keepInputs ? USUAL_REVIEW_LIMIT : keepDoubtful;
  }

  public boolean judgesVersions() {
    return approval || minAccuracy != null || maxOldDrop != null || minNewClassAccuracy != null;
  }
}
