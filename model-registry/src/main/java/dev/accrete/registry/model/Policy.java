package dev.accrete.registry.model;

import org.jspecify.annotations.Nullable;

/**
 * A model's rules. Accuracies are shares from 0 to 1, and a gate that is null is not set.
 *
 * @param maxOldDrop the most that accuracy on the parent's classes may fall below the parent's
 * @param approval someone other than the submitter must approve each version
 * @param keepInputs the images of predictions are stored
 */
public record Policy(
    @Nullable Double minAccuracy,
    @Nullable Double maxOldDrop,
    @Nullable Double minNewClassAccuracy,
    boolean approval,
    boolean keepInputs) {
  public boolean judgesVersions() {
    return approval || minAccuracy != null || maxOldDrop != null || minNewClassAccuracy != null;
  }
}
