package dev.accrete.learner.source;

import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.accrete.learner.BadInputException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/** Reads JSON Lines, an array of objects, or Label Studio's export. */
final class JsonList {
  static final ObjectReader JSON =
      JsonMapper.builder().enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION).build().reader();

  private final FileNode file;
  private final ColumnFinder finder;
  private final Consumer<String> warnings;

  JsonList(FileNode file, ColumnFinder finder, Consumer<String> warnings) {
    this.file = file;
    this.finder = finder;
    this.warnings = warnings;
  }

  static boolean isOne(String text) {
    return Pattern.compile("[\\s\\h]*+(\\[\\s*+)?\\{").matcher(text).lookingAt();
  }

  void read(String text, Consumer<Columns.Row> visitor) {
    // Objects need not have the same keys, so each set of keys is a header of its own.
    Map<List<String>, List<Columns.Cells>> tables = new LinkedHashMap<>();
    int unlabelled = 0;
    long line = 1;
    try (JsonParser parser =
        JSON.createParser(text.replaceAll("(?m)^[\\h\\u200b]++|(?<=})[\\h\\u200b]++$", ""))) {
      for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
        line = parser.currentTokenLocation().getLineNr();
        if (token == JsonToken.START_OBJECT) {
          Map<String, String> fields = fields(JSON.readTree(parser));
          if (fields.isEmpty()) {
            unlabelled++;
          } else {
            tables
                .computeIfAbsent(List.copyOf(fields.keySet()), keys -> new ArrayList<>())
                .add(new Columns.Cells(where(line), List.copyOf(fields.values())));
          }
        } else if (!token.isStructStart() && !token.isStructEnd()) {
          throw new JsonParseException(parser, "no object");
        }
      }
    } catch (IOException e) {
      String message = where(line) + " is not one whole JSON object with distinct keys";
      throw file.name().endsWith(".json") && tables.isEmpty()
          ? new NotAListException(message)
          : new BadInputException(message, e);
    }
    boolean first = true;
    for (Map.Entry<List<String>, List<Columns.Cells>> table : tables.entrySet()) {
      List<Columns.Cells> rows = table.getValue();
      Columns columns = columns(table.getKey(), rows, first);
      rows.forEach(row -> visitor.accept(columns.read(row)));
      first = false;
    }
    if (unlabelled > 0) {
      warnings.accept(
          file + " has " + unlabelled + " images that nobody has labelled, and they were left out");
    }
  }

  private Columns columns(List<String> keys, List<Columns.Cells> rows, boolean first) {
    String where = rows.get(0).where();
    try {
      return finder
          .under(
              new Columns.Cells(where, keys),
              rows.subList(0, Math.min(rows.size(), ColumnFinder.HEAD_ROWS)))
          .orElseThrow(() -> finder.refusal(file));
    } catch (NotAListException e) {
      String message =
          where + " needs the keys 'path' and 'label', or others that hold a file and its class";
      throw first ? new NotAListException(message) : new BadInputException(message, e);
    }
  }

  /** None for a task of Label Studio's that has no label yet. */
  private Map<String, String> fields(JsonNode object) {
    Map<String, String> fields = new LinkedHashMap<>();
    boolean task = object.path("data").isObject() && object.path("annotations").isArray();
    (task ? object.get("data") : object)
        .properties()
        .forEach(field -> fields.put(field.getKey(), cell(field.getValue())));
    if (task && finder.needsLabels()) {
      ArrayNode choices = JsonNodeFactory.instance.arrayNode();
      object
          .get("annotations")
          .valueStream()
          .filter(annotation -> !annotation.path("was_cancelled").asBoolean())
          .flatMap(annotation -> annotation.path("result").valueStream())
          .flatMap(result -> result.at("/value/choices").valueStream())
          .distinct()
          .forEach(choices::add);
      fields.put("label", cell(choices));
      return choices.isEmpty() ? Map.of() : fields;
    }
    return fields;
  }

  private static String cell(JsonNode value) {
    JsonNode inner = value.has("choices") ? value.get("choices") : value;
    return inner.isArray() && inner.size() > 1
        ? Columns.SEVERAL + ":" + inner + "}"
        : (inner.isArray() ? inner.path(0) : inner).asText("");
  }

  private String where(long line) {
    return file + ", line " + line;
  }
}
