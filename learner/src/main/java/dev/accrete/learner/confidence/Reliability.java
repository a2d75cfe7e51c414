package dev.accrete.learner.confidence;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.ranking.NaturalRanking;

/** How well confidences match accuracy, and how well familiarity tells unknown images apart. */
public final class Reliability {

  /** Some answers, with their mean confidence and their accuracy. */
  public record Bin(int images, double confidence, double accuracy) {}

  private static final int BINS = 10;

  private Reliability() {}

  /** The answers in each tenth of confidence, lowest first. An empty bin has zeros. */
  public static List<Bin> bins(List<Judgement> known) {
    Map<Integer, List<Judgement>> bins =
        known.stream()
            .collect(
                Collectors.groupingBy(each -> Math.min(BINS - 1, (int) (BINS * confidence(each)))));
    return IntStream.range(0, BINS)
        .mapToObj(bin -> bin(bins.getOrDefault(bin, List.of())))
        .toList();
  }

  /** The expected calibration error: the mean gap between confidence and accuracy in the bins. */
  public static double calibrationError(List<Judgement> known) {
    return bins(known).stream()
            .mapToDouble(bin -> bin.images() * Math.abs(bin.confidence() - bin.accuracy()))
            .sum()
        / known.size();
  }

  /** The most confident tenth of the answers, then two tenths, and so on up to all. */
  public static List<Bin> coverage(List<Judgement> known) {
    List<Judgement> ranked =
        known.stream()
            .sorted(Comparator.comparingDouble(Reliability::confidence).reversed())
            .toList();
    return IntStream.rangeClosed(1, BINS)
        .mapToObj(tenths -> bin(ranked.subList(0, (tenths * ranked.size() + BINS - 1) / BINS)))
        .toList();
  }

  /** The share that is flagged as unknown. */
  public static double flagged(List<Judgement> images, double threshold) {
    return (double) images.stream().filter(each -> familiarity(each) < threshold).count()
        / images.size();
  }

  /** The chance that a known image is more familiar than an unknown one. */
  public static double auroc(List<Judgement> known, List<Judgement> unknown) {
    return auroc(known, unknown, Reliability::familiarity);
  }

  public static double auroc(
      List<Judgement> known, List<Judgement> unknown, ToDoubleFunction<Judgement> measure) {
    double[] ranks =
        new NaturalRanking()
            .rank(Stream.concat(known.stream(), unknown.stream()).mapToDouble(measure).toArray());
    double n = known.size();
    return (Arrays.stream(ranks, 0, known.size()).sum() - n * (n + 1) / 2) / (n * unknown.size());
  }

  private static Bin bin(List<Judgement> some) {
    return new Bin(
        some.size(),
        some.stream().mapToDouble(Reliability::confidence).average().orElse(0),
        some.stream().mapToInt(each -> each.correct() ? 1 : 0).average().orElse(0));
  }

  private static double confidence(Judgement judgement) {
    return requireNonNull(judgement.confidence());
  }

  private static double familiarity(Judgement judgement) {
    return requireNonNull(judgement.familiarity());
  }
}
