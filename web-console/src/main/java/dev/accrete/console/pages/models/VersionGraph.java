package dev.accrete.console.pages.models;

import com.google.common.collect.Lists;
import dev.accrete.registry.model.Version;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Lays versions out as a history graph: newest first, with the live one's line in the first lane.
 */
public record VersionGraph(List<Row> rows, int width) {
  /** A version's dot is at {@code x}. The paths are SVG, in a box of {@link #HEIGHT}. */
  public record Row(Version version, int x, boolean onLiveLine, String liveLine, String branches) {}

  public static final int HEIGHT = 44;
  private static final int LANE = 16;

  static VersionGraph of(List<Version> versions) {
    Set<Integer> live =
        Version.liveLine(versions).stream().map(Version::number).collect(Collectors.toSet());
    // Each open lane, with the parent that it leads down to.
    SortedMap<Integer, Integer> open = new TreeMap<>();
    List<Row> rows = new ArrayList<>();
    for (Version version : Lists.reverse(versions)) {
      rows.add(row(version, live.contains(version.number()), open));
    }
    return new VersionGraph(rows, rows.stream().mapToInt(Row::x).max().orElse(0) + LANE / 2);
  }

  private static Row row(Version version, boolean live, SortedMap<Integer, Integer> open) {
    int own =
        live
            ? 0
            : laneTo(version.number(), open)
                .orElseGet(
                    () ->
                        IntStream.iterate(1, lane -> lane + 1)
                            .filter(lane -> !open.containsKey(lane))
                            .findFirst()
                            .orElseThrow());
    StringBuilder liveLine = new StringBuilder();
    StringBuilder branches = new StringBuilder();
    open.forEach(
        (lane, parent) ->
            (lane == 0 ? liveLine : branches)
                .append(
                    parent == version.number()
                        ? curve(lane, 0, own, HEIGHT / 2)
                        : curve(lane, 0, lane, HEIGHT)));
    open.values().removeIf(parent -> parent == version.number());
    Integer parent = version.parent();
    if (parent != null) {
      // Siblings share a lane, so that a hundred gated versions are not a hundred lanes.
      int down = live ? 0 : laneTo(parent, open).orElse(own);
      open.put(down, parent);
      (live ? liveLine : branches).append(curve(own, HEIGHT / 2, down, HEIGHT));
    }
    return new Row(version, x(own), live, liveLine.toString(), branches.toString());
  }

  private static Optional<Integer> laneTo(int version, SortedMap<Integer, Integer> open) {
    return open.entrySet().stream()
        .filter(lane -> lane.getKey() > 0 && lane.getValue() == version)
        .map(Map.Entry::getKey)
        .findFirst();
  }

  private static String curve(int fromLane, int top, int toLane, int bottom) {
    int middle = (top + bottom) / 2;
    return "M"
        + x(fromLane)
        + " "
        + top
        + "C"
        + x(fromLane)
        + " "
        + middle
        + " "
        + x(toLane)
        + " "
        + middle
        + " "
        + x(toLane)
        + " "
        + bottom;
  }

  private static int x(int lane) {
    return LANE * lane + LANE / 2;
  }
}
