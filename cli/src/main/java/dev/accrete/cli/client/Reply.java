package dev.accrete.cli.client;

import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * A server's answer. It prints as the JSON that came, which may have fields that a newer server
 * added.
 */
public record Reply<T>(T value, @JsonValue JsonNode json) {

  /** The JSON with more fields, or with other values in some. */
  public ObjectNode with(Map<String, ?> fields) {
    return json.<ObjectNode>deepCopy().setAll(HttpTransport.JSON.<ObjectNode>valueToTree(fields));
  }

  /** Pairs each item of a list with its JSON. */
  static <T> List<Reply<T>> each(List<T> values, JsonNode array) {
    return IntStream.range(0, values.size())
        .mapToObj(i -> new Reply<>(values.get(i), array.get(i)))
        .toList();
  }
}
