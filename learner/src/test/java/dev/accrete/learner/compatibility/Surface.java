package dev.accrete.learner.compatibility;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * What programs can rely on, a fact a line. A later release may offer more, but not less, and may
 * require nothing new of what it already offered.
 */
public final class Surface {
  private static final String REQUIRES = " requires ";

  private final SortedSet<String> lines = new TreeSet<>();

  public static Surface read(Path file) throws IOException {
    Surface surface = new Surface();
    surface.lines.addAll(Files.readAllLines(file));
    return surface;
  }

  public void write(Path file) throws IOException {
    Files.write(file, lines);
  }

  public void offer(String fact) {
    lines.add(fact);
  }

  /** Notes that whoever uses {@code offered} must give {@code input}. */
  public void require(String offered, String input) {
    lines.add(offered + REQUIRES + input);
  }

  /** All that would stop a program that was written against {@code released}. */
  public List<String> breaksSince(Surface released) {
    Stream<String> gone =
        released.lines.stream().filter(line -> !line.contains(REQUIRES) && !lines.contains(line));
    Stream<String> demanded =
        lines.stream()
            .filter(line -> line.contains(REQUIRES) && !released.lines.contains(line))
            .filter(line -> released.lines.contains(line.substring(0, line.indexOf(REQUIRES))));
    return Stream.concat(gone.map(line -> "gone: " + line), demanded.map(line -> "new: " + line))
        .toList();
  }
}
