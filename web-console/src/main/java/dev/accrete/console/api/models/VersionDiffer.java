package dev.accrete.console.api.models;

import com.google.common.collect.Sets;
import dev.accrete.console.Backend;
import dev.accrete.console.api.dto.VersionDiff;
import dev.accrete.console.api.dto.VersionDiff.Change;
import dev.accrete.console.api.dto.VersionDiff.ClassChange;
import dev.accrete.console.api.dto.VersionDiff.Setting;
import dev.accrete.console.api.dto.VersionDiff.TaskAdapter;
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

/** Finds what differs between two versions of a model. */
public final class VersionDiffer {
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
