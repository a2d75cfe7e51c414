package dev.accrete.console.api.dto;

import dev.accrete.learner.model.Manifest;
import dev.accrete.registry.model.EvaluationCounts;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One of a version's classes.
 *
 * @param images how many it was trained on, in all its {@code tasks}
 * @param accuracy null without evaluation images of it
 */
public record ClassView(String name, int images, List<Integer> tasks, @Nullable Double accuracy) {

  /** In order of name. */
  public static List<ClassView> of(Manifest manifest, Optional<EvaluationCounts> counts) {
    Map<String, Double> accuracies =
        counts.stream()
            .flatMap(all -> all.classes().stream())
            .collect(
                Collectors.toMap(
                    EvaluationCounts.OfClass::label,
                    each -> (double) each.correct() / each.images()));
    Map<String, Map<Integer, Integer>> taught = new TreeMap<>();
    for (Manifest.Task task : manifest.tasks()) {
      task.classes()
          .forEach(
              (label, images) ->
                  manifest
                      .presentName(task.number(), label)
                      .ifPresent(
                          name ->
                              taught
                                  .computeIfAbsent(name, unused -> new TreeMap<>())
                                  .merge(task.number(), images, Integer::sum)));
    }
    return taught.entrySet().stream()
        .map(
            each ->
                new ClassView(
                    each.getKey(),
                    each.getValue().values().stream().mapToInt(Integer::intValue).sum(),
                    List.copyOf(each.getValue().keySet()),
                    accuracies.get(each.getKey())))
        .toList();
  }
}
