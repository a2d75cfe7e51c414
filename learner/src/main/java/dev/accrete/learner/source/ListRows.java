package dev.accrete.learner.source;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.json.JsonMapper;
import dev.accrete.learner.BadInputException;
import dev.accrete.learner.image.Names;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** Cuts a list's text into rows: CSV with any usual separator, TSV or JSON Lines. */
final class ListRows {
  /** {@code where} names the file and the line. A cell that is missing is empty. */
  record Row(String where, String path, String label, String split) {}

  private static final List<Character> SEPARATORS = List.of(',', ';', '\t', '|');
  private static final int TITLE_LINES = 30;
  private static final ObjectReader JSON =
      JsonMapper.builder()
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .build()
          .reader();

  private final Path file;
  private final Consumer<Row> visitor;

  ListRows(Path file, Consumer<Row> visitor) {
    this.file = file;
    this.visitor = visitor;
  }

  /** {@code isFile} tells the column of paths in a list that has no header. */
  void read(String text, Predicate<String> isFile) {
    if (text.stripLeading().startsWith("{")) {
      readJson(text);
      return;
    }
    List<MatchResult> lines =
        Pattern.compile("[^\\r\\n]+").matcher(text).results().limit(TITLE_LINES).toList();
    for (MatchResult line : lines) {
      long before = text.substring(0, line.start() + 1).lines().count() - 1;
      for (char separator : SEPARATORS) {
        List<String> cells = cells(line.group(), separator);
        // With no header, a row above this one might be an image that is missing, and no title.
        Optional<Columns> columns =
            Columns.named(cells, where(before + 1))
                .or(
                    () ->
                        line.start() == lines.get(0).start()
                            ? unnamed(cells, isFile)
                            : Optional.empty());
        if (columns.isPresent()) {
          readCsv(text.substring(line.start()), before, separator, cells, columns.get());
          return;
        }
      }
    }
    throw new BadInputException(
        file
            + " is not a list of images: it needs "
            + Columns.EXPECTED
            + ", or just two columns of which one names files beside it");
  }

  private static Optional<Columns> unnamed(List<String> cells, Predicate<String> isFile) {
    if (cells.size() != 2 || isFile.test(cells.get(0)) == isFile.test(cells.get(1))) {
      return Optional.empty();
    }
    return Optional.of(isFile.test(cells.get(0)) ? new Columns(0, 1, -1) : new Columns(1, 0, -1));
  }

  private void readCsv(
      String text, long before, char separator, List<String> first, Columns columns) {
    boolean headed = Columns.named(first, "").isPresent();
    long line = before + 1;
    try (CSVParser parser = CSVParser.parse(text, format(separator))) {
      for (CSVRecord record : parser) {
        List<String> cells = trimmed(record);
        boolean comment = cells.size() == 1 && cells.get(0).startsWith("#");
        if (cells.size() > first.size()) {
          throw new BadInputException(
              "%s has %d cells, and the first row %d; quote a cell that holds a '%s'"
                  .formatted(where(line), cells.size(), first.size(), separator));
        }
        if (!cells.isEmpty() && !comment && !(headed && cells.equals(first))) {
          visit(line, cells, columns);
        }
        line = before + parser.getCurrentLineNumber() + 1;
      }
    } catch (IOException | UncheckedIOException e) {
      throw new BadInputException(
          where(line) + " has a quote that is not closed, or text after one", e);
    }
  }

  private void readJson(String text) {
    long line = 0;
    for (Iterator<String> lines = text.lines().iterator(); lines.hasNext(); ) {
      String json = Names.trim(lines.next());
      String where = where(++line);
      if (json.isEmpty()) {
        continue;
      }
      JsonNode object;
      try {
        object = JSON.readTree(json);
      } catch (JsonProcessingException e) {
        throw new BadInputException(where + " is not one whole JSON object with distinct keys", e);
      }
      Columns columns =
          Columns.named(object.propertyStream().map(Map.Entry::getKey).toList(), where)
              .orElseThrow(
                  () -> new BadInputException(where + " needs the keys 'path' and 'label'"));
      visit(
          line, object.valueStream().map(value -> Names.trim(value.asText(""))).toList(), columns);
    }
  }

  private void visit(long line, List<String> cells, Columns columns) {
    for (int at = 0; columns.split() < 0 && at < cells.size(); at++) {
      if (at != columns.path()
          && at != columns.label()
          && Splits.EVALUATION.contains(Names.loosely(cells.get(at)))) {
        throw new BadInputException(
            where(line)
                + " has '"
                + cells.get(at)
                + "' in a column that is not used; name that column 'split', or remove it");
      }
    }
    IntFunction<String> cell = at -> at >= 0 && at < cells.size() ? cells.get(at) : "";
    visitor.accept(
        new Row(
            where(line),
            cell.apply(columns.path()),
            cell.apply(columns.label()),
            cell.apply(columns.split())));
  }

  private static List<String> cells(String line, char separator) {
    try (CSVParser parser = CSVParser.parse(line, format(separator))) {
      return parser.stream().findFirst().map(ListRows::trimmed).orElse(List.of());
    } catch (IOException | UncheckedIOException notWithThisSeparator) {
      return List.of();
    }
  }

  /** Spreadsheets pad rows with empty cells. */
  private static List<String> trimmed(CSVRecord record) {
    List<String> cells = record.stream().map(Names::trim).toList();
    int size = cells.size();
    while (size > 0 && cells.get(size - 1).isEmpty()) {
      size--;
    }
    return cells.subList(0, size);
  }

  private static CSVFormat format(char separator) {
    return CSVFormat.RFC4180
        .builder()
        .setDelimiter(separator)
        .setIgnoreSurroundingSpaces(true)
        .get();
  }

  private String where(long line) {
    return file + ", line " + line;
  }
}
