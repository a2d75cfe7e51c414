package dev.accrete.cli.command.benchmark;

import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Accuracy against the number of classes, as SVG. The style sheet colours line i by its class. */
final class CurveChart {
  private static final int LEFT = 56;
  private static final int RIGHT = 740;
  private static final int TOP = 12;
  private static final int BOTTOM = 340;
  private static final int COLOURS = 8;
  private static final int DASHES = 4;
  private static final int MOST_LABELS = 12;

  private final List<Integer> classes;
  private final List<List<Double>> curves;
  private final int floor;
  private final int step;

  CurveChart(List<Integer> classes, List<List<Double>> curves) {
    this.classes = classes;
    this.curves = curves;
    double lowest =
        100 * curves.stream().flatMap(List::stream).mapToDouble(share -> share).min().orElse(0);
    step = lowest < 50 ? 10 : lowest < 88 ? 5 : 2;
    floor = Math.min(100 - step, (int) lowest / step * step);
  }

  /** A sample of line {@code index}, for a legend. */
  static String key(int index) {
    return "<svg class=\"key\" viewBox=\"0 0 36 10\" aria-hidden=\"true\"><path class=\"%s\" d=\"M0 5H36\"/></svg>"
        .formatted(style(index));
  }

  String svg() {
    StringBuilder svg =
        new StringBuilder(
            "<svg viewBox=\"0 0 760 392\" role=\"img\" aria-label=\"Accuracy after each task\">\n");
    for (int percent = floor; percent <= 100; percent += step) {
      svg.append(format("<path class=\"grid\" d=\"M%d %.1fH%d\"/>", LEFT, y(percent), RIGHT));
      svg.append(
          format(
              "<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%d%%</text>\n",
              LEFT - 10, y(percent) + 4, percent));
    }
    int stride = (classes.size() + MOST_LABELS - 1) / MOST_LABELS;
    for (int task = classes.size() - 1; task >= 0; task -= stride) {
      svg.append(
          format(
              "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%d</text>\n",
              x(task), BOTTOM + 22, classes.get(task)));
    }
    svg.append(
        format(
            "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">classes learned</text>\n",
            (LEFT + RIGHT) / 2, BOTTOM + 44));
    // The first method is drawn last, on top.
    for (int index = curves.size() - 1; index >= 0; index--) {
      List<Double> curve = curves.get(index);
      String points =
          IntStream.range(0, curve.size())
              .mapToObj(task -> format("%.1f,%.1f", x(task), y(100 * curve.get(task))))
              .collect(Collectors.joining(" "));
      svg.append(format("<polyline class=\"%s\" points=\"%s\"/>", style(index), points));
      svg.append(
          format(
              "<circle class=\"line c%d\" cx=\"%.1f\" cy=\"%.1f\" r=\"2\"/>\n",
              index % COLOURS, x(curve.size() - 1), y(100 * curve.get(curve.size() - 1))));
    }
    return svg.append("</svg>").toString();
  }

  private double x(int task) {
    int span = classes.get(classes.size() - 1) - classes.get(0);
    return LEFT
        + (RIGHT - LEFT) * (span == 0 ? 0.5 : (double) (classes.get(task) - classes.get(0)) / span);
  }

  private double y(double percent) {
    return BOTTOM - (BOTTOM - TOP) * (percent - floor) / (100 - floor);
  }

  private static String style(int index) {
    return "line c" + index % COLOURS + " d" + index / COLOURS % DASHES;
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation is not worth a dependency.
  private static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }
}
