package dev.accrete.console.pages;

import java.util.List;
import java.util.Locale;
import java.util.function.DoubleFunction;

/** Lines or bars over evenly spaced places. Positions are percentages of the plot. */
public record Chart(
    String title,
    String across,
    List<String> places,
    List<Series> series,
    boolean bars,
    double low,
    double high,
    DoubleFunction<String> format) {
  /** A value for each place; NaN where there is none. */
  public record Series(String name, List<Double> values) {}

  private static final int LABELS = 5;

  public static Chart ofShares(String title, String across, List<String> places, Series shares) {
    double least = shares.values().stream().mapToDouble(Double::doubleValue).min().orElse(0);
    return new Chart(
        title,
        across,
        places,
        List.of(shares),
        false,
        Math.max(0, Math.floor(least * 10 - 0.5) / 10),
        1,
        Formats::percent);
  }

  public static Chart fromZero(
      String title,
      String across,
      List<String> places,
      List<Series> series,
      boolean bars,
      DoubleFunction<String> format) {
    double most =
        series.stream()
            .flatMap(line -> line.values().stream())
            .filter(Double::isFinite)
            .max(Double::compare)
            .filter(value -> value > 0)
            .orElse(1.0);
    double step = 2 * Math.pow(10, Math.floor(Math.log10(most / 2)));
    return new Chart(
        title,
        across,
        places,
        series,
        bars,
        0,
        Math.max(bars ? 2 : 0, Math.ceil(most / step) * step),
        format);
  }

  public double x(int place) {
    return 100 * (place + 0.5) / places.size();
  }

  public double y(double value) {
    return 100 * (high - value) / (high - low);
  }

  public List<Double> gridLines() {
    return List.of(low, (low + high) / 2, high);
  }

  /** Only a few places are named, so that the names fit a narrow window. */
  public boolean isNamed(int place) {
    return (places.size() - 1 - place) % ((places.size() + LABELS - 1) / LABELS) == 0;
  }

  /** An SVG path in a box of 100 by 100, broken where a value is missing. */
  public String path(Series line) {
    StringBuilder path = new StringBuilder();
    for (int i = 0; i < places.size(); i++) {
      if (!line.values().get(i).isNaN()) {
        path.append(i == 0 || line.values().get(i - 1).isNaN() ? "M" : "L")
            .append(String.format(Locale.ROOT, "%.2f %.2f", x(i), y(line.values().get(i))));
      }
    }
    return path.toString();
  }

  public static String at(double percent) {
    return String.format(Locale.ROOT, "%.2f%%", percent);
  }
}
