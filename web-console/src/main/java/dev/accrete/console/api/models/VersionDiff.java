package dev.accrete.console.api.models;

import com.google.common.collect.Sets;
import dev.accrete.console.Backend;
import dev.accrete.learner.model.Manifest;
import dev.accrete.registry.model.EvaluationCounts;
import dev.accrete.registry.model.Version;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What changes from one version of a model to another. */
public record VersionDiff(
    int from,
    int to,
    List<String> classesAdded,
    List<String> classesRemoved,
    List<TaskAdapter> adaptersAdded,
    List<TaskAdapter> adaptersRemoved,
    List<Setting> settings,
    Change accuracy,
    List<ClassChange> classAccuracies) {
  /** {@code digest} is null for a task past the cap on adapters. */
  public record TaskAdapter(int task, @Nullable String digest, List<String> classes) {}

  public record Setting(String name, @Nullable String from, @Nullable String to) {}

  /** Each side is on that version's own evaluation images, and null without any. */
  public record Change(@Nullable Double from, @Nullable Double to) {}

  public record ClassChange(String label, @Nullable Double from, @Nullable Double to) {}

  public static VersionDiff of(Backend backend, String model, Version from, Version to) {
    Manifest before = backend.manifest(from);
    Manifest after = backend.manifest(to);
    return new VersionDiff(
        from.number(),
        to.number(),
        only(to.classes(), from.classes()),
        only(from.classes(), to.classes()),
        only(adapters(after), adapters(before)),
        only(adapters(before), adapters(after)),
        changes(settings(before), settings(after), Setting::new),
        new Change(from.accuracy(), to.accuracy()),
        changes(
            accuracies(backend, model, from), accuracies(backend, model, to), ClassChange::new));
  }

  private interface Row<V, R> {
    R of(String key, @Nullable V from, @Nullable V to);
  }

  private static <V, R> List<R> changes(Map<String, V> from, Map<String, V> to, Row<V, R> row) {
    return Sets.union(from.keySet(), to.keySet()).stream()
        .sorted()
        .filter(key -> !Objects.equals(from.get(key), to.get(key)))
        .map(key -> row.of(key, from.get(key), to.get(key)))
        .toList();
  }

  private static <T> List<T> only(List<T> these, List<T> others) {
    return List.copyOf(Sets.difference(new LinkedHashSet<>(these), Set.copyOf(others)));
  }

  private static List<TaskAdapter> adapters(Manifest manifest) {
    return manifest.tasks().stream()
        .map(
            task ->
                new TaskAdapter(
                    task.number(), task.adapter(), List.copyOf(task.classes().keySet())))
        .toList();
  }

  private static Map<String, String> settings(Manifest manifest) {
    Map<String, String> settings = new HashMap<>(manifest.recipe());
    settings.put("backbone", manifest.backbone().source());
    return settings;
  }

  private static Map<String, Double> accuracies(Backend backend, String model, Version version) {
    return backend.registry().versions().evaluation(model, version.number()).stream()
        .flatMap(counts -> counts.classes().stream())
        .collect(
            Collectors.toMap(
                EvaluationCounts.OfClass::label,
                count -> (double) count.correct() / count.images()));
  }
}
