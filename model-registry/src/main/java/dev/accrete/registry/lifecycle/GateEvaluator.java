package dev.accrete.registry.lifecycle;

import dev.accrete.registry.model.EvaluationCounts;
import dev.accrete.registry.model.EvaluationCounts.OfClass;
import dev.accrete.registry.model.Policy;
import dev.accrete.registry.model.Verdict.Check;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Measures a version against a policy. A gate with no images to judge by fails. */
final class GateEvaluator {
  /** A share that equals its limit passes, however the two were rounded. */
  private static final double ROUNDING = 1e-9;

  private static final int NAMED = 5;

  private final Set<String> oldClasses;
  private final List<String> newClasses;
  private final @Nullable EvaluationCounts counts;
  private final List<OfClass> byClass;

  GateEvaluator(
      List<String> parentClasses, List<String> classes, @Nullable EvaluationCounts counts) {
    this.oldClasses = Set.copyOf(parentClasses);
    this.newClasses = classes.stream().filter(label -> !oldClasses.contains(label)).toList();
    this.counts = counts;
    this.byClass = counts == null ? List.of() : counts.classes();
  }

  List<Check> check(Policy policy) {
    return Stream.of(
            Optional.ofNullable(policy.minAccuracy()).map(this::accuracy),
            Optional.ofNullable(policy.maxOldDrop()).map(this::oldDrop),
            Optional.ofNullable(policy.minNewClassAccuracy()).map(this::newClassAccuracy))
        .flatMap(Optional::stream)
        .toList();
  }

  private Check accuracy(double least) {
    String gate = "minAccuracy";
    if (counts == null) {
      return new Check(
          gate, false, least, null, "there are no evaluation images to judge accuracy by");
    }
    double accuracy = (double) counts.correct() / counts.images();
    return new Check(
        gate,
        accuracy >= least - ROUNDING,
        least,
        accuracy,
        "accuracy is %s, and must be at least %s".formatted(percent(accuracy), percent(least)));
  }

  private Check oldDrop(double most) {
    String gate = "maxOldDrop";
    if (oldClasses.isEmpty()) {
      return new Check(gate, true, most, null, "there are no old classes");
    }
    List<OfClass> old =
        byClass.stream().filter(count -> oldClasses.contains(count.label())).toList();
    double images = old.stream().mapToInt(OfClass::images).sum();
    if (counts == null || counts.parentCorrect() == null || images == 0) {
      return new Check(
          gate, false, most, null, "there are no evaluation images of old classes to judge by");
    }
    int before = counts.parentCorrect();
    int after = old.stream().mapToInt(OfClass::correct).sum();
    double drop = (before - after) / images;
    return new Check(
        gate,
        drop <= most + ROUNDING,
        most,
        drop,
        "accuracy on old classes went from %s to %s, and may drop by at most %s"
            .formatted(
                percent(before / images),
                percent(after / images),
                percent(most).replace("%", " points")));
  }

  private Check newClassAccuracy(double least) {
    String gate = "minNewClassAccuracy";
    Map<String, Double> accuracies = new HashMap<>();
    byClass.forEach(
        count -> accuracies.put(count.label(), (double) count.correct() / count.images()));
    List<String> unseen =
        newClasses.stream().filter(label -> !accuracies.containsKey(label)).toList();
    if (!unseen.isEmpty()) {
      String named = unseen.stream().limit(NAMED).collect(Collectors.joining("', '", "'", "'"));
      return new Check(
          gate,
          false,
          least,
          null,
          "there are no evaluation images to judge "
              + named
              + (unseen.size() > NAMED ? " and others by" : " by"));
    }
    accuracies.keySet().retainAll(Set.copyOf(newClasses));
    return new TreeMap<>(accuracies)
        .entrySet().stream()
            .min(Map.Entry.comparingByValue())
            .map(
                worst ->
                    new Check(
                        gate,
                        worst.getValue() >= least - ROUNDING,
                        least,
                        worst.getValue(),
                        "the weakest new class, '%s', has %s, and must have at least %s"
                            .formatted(worst.getKey(), percent(worst.getValue()), percent(least))))
            .orElse(new Check(gate, true, least, null, "there are no new classes"));
  }

  private static String percent(double share) {
    return String.format(Locale.ROOT, "%.1f%%", 100 * share);
  }
}
