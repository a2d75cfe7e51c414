package dev.accrete.console.pages;

import static java.util.Objects.requireNonNull;

import dev.accrete.registry.Policy;
import dev.accrete.registry.PredictionSearch;
import dev.accrete.registry.Registry;
import dev.accrete.registry.Rollout;
import dev.accrete.registry.Rollouts;
import dev.accrete.registry.Trials;
import dev.accrete.registry.Version;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * All that a model's page shows.
 *
 * @param origins the rollout that brought each task
 * @param traffic and {@code latency} are null without a recent prediction
 */
public record Overview(
    String name,
    @Nullable Version live,
    Policy policy,
    VersionGraph graph,
    Map<Integer, Rollout> origins,
    List<Rollout> unfinished,
    List<Trials.Trial> trials,
    boolean canRollBack,
    Chart accuracy,
    Forgetting forgetting,
    @Nullable Chart traffic,
    @Nullable Chart latency,
    boolean trafficIsCut) {
  private static final int HOURS = 24;

  /** Bounds the page's time on a busy model. */
  private static final int MOST_PREDICTIONS = 200_000;

  static Overview of(Registry registry, String name, Instant now) {
    List<Version> versions = registry.versions().all(name);
    List<Version> line = VersionGraph.liveLine(versions);
    Instant since = now.truncatedTo(ChronoUnit.HOURS).minus(HOURS - 1, ChronoUnit.HOURS);
    Map<Instant, PredictionSearch.Hour> hours =
        registry.search().hours(name, since, MOST_PREDICTIONS).stream()
            .collect(Collectors.toMap(PredictionSearch.Hour::start, hour -> hour));
    List<Instant> starts =
        IntStream.range(0, HOURS).mapToObj(hour -> since.plus(hour, ChronoUnit.HOURS)).toList();
    List<String> places =
        starts.stream()
            .map(start -> start.atOffset(ZoneOffset.UTC).toLocalTime().toString())
            .toList();
    List<Optional<PredictionSearch.Hour>> day =
        starts.stream().map(start -> Optional.ofNullable(hours.get(start))).toList();
    return new Overview(
        name,
        line.isEmpty() ? null : line.get(line.size() - 1),
        registry.policies().get(name),
        VersionGraph.of(versions),
        registry.versions().origins(name),
        unfinished(registry, name),
        registry.trials().running(name),
        registry.aliases().rollbackTarget(name).isPresent(),
        accuracy(line),
        Forgetting.of(line, registry.versions().countsByTask(name)),
        hours.isEmpty()
            ? null
            : Chart.fromZero(
                "Predictions an hour",
                "Hour (UTC)",
                places,
                List.of(series("Predictions", day, hour -> (double) hour.predictions(), 0)),
                true,
                count -> Show.decimal(count, 0)),
        hours.isEmpty()
            ? null
            : Chart.fromZero(
                "Time of a request",
                "Hour (UTC)",
                places,
                List.of(
                    series("Median", day, PredictionSearch.Hour::median, Double.NaN),
                    series(
                        "95th percentile", day, PredictionSearch.Hour::percentile95, Double.NaN)),
                false,
                millis -> Show.decimal(millis, 0) + " ms"),
        hours.values().stream().mapToLong(PredictionSearch.Hour::predictions).sum()
            == MOST_PREDICTIONS);
  }

  static Chart accuracy(List<Version> line) {
    List<Version> judged = line.stream().filter(version -> version.accuracy() != null).toList();
    return Chart.ofShares(
        "Accuracy after each task",
        "Version",
        judged.stream().map(version -> "v" + version.number()).toList(),
        new Chart.Series(
            "Accuracy",
            judged.stream().map(version -> requireNonNull(version.accuracy())).toList()));
  }

  static List<Rollout> unfinished(Registry registry, String model) {
    return registry
        .rollouts()
        .list(new Rollouts.Filter(model, null, null, true), false, 0, 20)
        .items()
        .stream()
        .filter(rollout -> rollout.endedAt() == null)
        .toList();
  }

  private static Chart.Series series(
      String name,
      List<Optional<PredictionSearch.Hour>> day,
      Function<PredictionSearch.Hour, Double> value,
      double otherwise) {
    return new Chart.Series(
        name, day.stream().map(hour -> hour.map(value).orElse(otherwise)).toList());
  }
}
