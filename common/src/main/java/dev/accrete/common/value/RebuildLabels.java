package dev.accrete.common.value;

import java.util.List;
import java.util.Locale;
import java.util.SortedMap;
import java.util.stream.Collectors;

/**
 * Who labelled the images that a rebuild trains on.
 *
 * @param labelledBy the version that gave the model's labels
 * @param absorbed the tasks that it had learned from, whose place the new task takes
 * @param leftOut how many other images there were, by the reason
 */
public record RebuildLabels(
    int labelledBy,
    List<Integer> absorbed,
    int personLabelled,
    int modelLabelled,
    SortedMap<String, Integer> leftOut) {
  public RebuildLabels withCounts(int byPeople, int byModel) {
    return new RebuildLabels(labelledBy, absorbed, byPeople, byModel, leftOut);
  }

  public String describe() {
    return String.format(
            Locale.ROOT,
            "%,d of %,d training images were model-labelled, by version %d.",
            modelLabelled,
            modelLabelled + personLabelled,
            labelledBy)
        + (leftOut.isEmpty()
            ? ""
            : leftOut.entrySet().stream()
                .map(each -> String.format(Locale.ROOT, "%,d %s", each.getValue(), each.getKey()))
                .collect(Collectors.joining(", ", " Left out: ", ".")));
  }
}
