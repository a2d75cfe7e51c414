package dev.accrete.cli.terminal;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Columns for people, with numbers set to the right. */
public final class Table {
  private static final Pattern NUMBER = Pattern.compile("-?[0-9.]*%?");

  private final List<List<String>> rows = new ArrayList<>();

  public Table(String... headings) {
    rows.add(List.of(headings));
  }

  /** Adds a row with a cell for each heading. A null cell is a dash. */
  public Table row(@Nullable Object... cells) {
    rows.add(
        Arrays.stream(cells).map(cell -> Terminal.inert(Objects.toString(cell, "-"))).toList());
    return this;
  }

  List<String> lines() {
    List<StringBuilder> lines = rows.stream().map(row -> new StringBuilder()).toList();
    for (int column = 0; column < rows.get(0).size(); column++) {
      int index = column;
      List<String> cells = rows.stream().map(row -> row.get(index)).toList();
      int width = cells.stream().mapToInt(Terminal::width).max().orElse(0);
      boolean numbers = cells.stream().skip(1).allMatch(NUMBER.asMatchPredicate());
      for (int row = 0; row < cells.size(); row++) {
        String cell = cells.get(row);
        String padding = " ".repeat(width - Terminal.width(cell));
        lines.get(row).append(numbers ? padding + cell : cell + padding).append("  ");
      }
    }
    return lines.stream().map(line -> line.toString().stripTrailing()).toList();
  }
}
