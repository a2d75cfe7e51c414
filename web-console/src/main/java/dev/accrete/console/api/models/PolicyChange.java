package dev.accrete.console.api.models;

import static java.util.Objects.requireNonNullElse;

import dev.accrete.console.api.dto.PolicyRequest;
import dev.accrete.console.http.HttpProblemException;
import dev.accrete.console.http.InputValidation;
import dev.accrete.learner.BadInputException;
import dev.accrete.registry.model.Policy;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A request's change to a policy, which holds only if the caller has seen the present one. */
public record PolicyChange(PolicyRequest asked, @Nullable String ifMatch)
    implements UnaryOperator<Policy> {
  @Override
  public Policy apply(Policy before) {
    if (ifMatch != null
        && Stream.of(ifMatch.split(","))
            .map(tag -> tag.strip().replaceAll("^W/|\"", ""))
            .noneMatch(tag -> tag.equals("*") || tag.equals(before.tag()))) {
      throw new HttpProblemException(
          412,
          "Someone has changed the policy since you read it, so nothing was changed; read it again");
    }
    return new Policy(
        InputValidation.share("minAccuracy", asked.minAccuracy()),
        InputValidation.share("maxOldDrop", asked.maxOldDrop()),
        InputValidation.share("minNewClassAccuracy", asked.minNewClassAccuracy()),
        Boolean.TRUE.equals(asked.approval()),
        Boolean.TRUE.equals(asked.keepInputs()),
        requireNonNullElse(InputValidation.unknownRate(asked.unknownRate()), before.unknownRate()),
        InputValidation.reviewLimit(
            requireNonNullElse(asked.keepDoubtful(), before.keepDoubtful())),
        asked.minClassAccuracy() == null
            ? before.minClassAccuracy()
            : InputValidation.share("minClassAccuracy", asked.minClassAccuracy()),
        asked.maxClassDrop() == null
            ? before.maxClassDrop()
            : InputValidation.share("maxClassDrop", asked.maxClassDrop()),
        count(
            "minClassImages", requireNonNullElse(asked.minClassImages(), before.minClassImages())),
        requireNonNullElse(asked.gateRetractions(), before.gateRetractions()),
        count(
            "keepPredictionsDays",
            requireNonNullElse(asked.keepPredictionsDays(), before.keepPredictionsDays())));
  }

  private static int count(String field, int value) {
    if (value < 0 || value > 100_000) {
      throw new BadInputException(field + " must be from 0 to 100,000, not " + value);
    }
    return value;
  }
}
