package dev.accrete.cli.compatibility;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.accrete.learner.compatibility.Surface;
import java.io.IOException;
import java.io.InputStream;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** An OpenAPI document as a {@link Surface}. Schemas are spelled out, so their names are free. */
final class Routes {
  private final JsonNode document;
  private final Surface surface = new Surface();
  private final Set<String> openReferences = new HashSet<>();

  private Routes(JsonNode document) {
    this.document = document;
  }

  /** The document that this build's server gives. */
  static JsonNode document() throws IOException {
    try (InputStream json = Routes.class.getResourceAsStream("/META-INF/swagger/openapi.json")) {
      return new ObjectMapper().readTree(requireNonNull(json, "the build made no openapi.json"));
    }
  }

  static Surface of(JsonNode document) {
    Routes routes = new Routes(document);
    for (var path : document.path("paths").properties()) {
      for (var method : path.getValue().properties()) {
        String route = method.getKey().toUpperCase(Locale.ROOT) + " " + path.getKey();
        routes.addOperation(route, method.getValue());
      }
    }
    return routes.surface;
  }

  private void addOperation(String route, JsonNode operation) {
    surface.offer(route);
    for (JsonNode parameter : operation.path("parameters")) {
      String name = parameter.path("in").asText() + " " + parameter.path("name").asText();
      // One value of a parameter that can be repeated is sent as it would be alone.
      JsonNode schema = parameter.path("schema");
      addSchema(route + " " + name, schema, true);
      if (schema.has("items")) {
        addSchema(route + " " + name, schema.get("items"), true);
      }
      if (parameter.path("required").asBoolean()) {
        surface.require(route, name);
      }
    }
    JsonNode body = operation.path("requestBody");
    addContent(route + " takes", body, true);
    if (body.path("required").asBoolean()) {
      surface.require(route, "a body");
    }
    for (var response : operation.path("responses").properties()) {
      // The first release's document says 200 also where its server sends 201 or 202.
      addContent(
          route + " gives " + response.getKey().replaceFirst("20[12]", "200"),
          response.getValue(),
          false);
    }
  }

  private void addContent(String place, JsonNode message, boolean isInput) {
    for (var media : message.path("content").properties()) {
      addSchema(place + " " + media.getKey() + " $", media.getValue().path("schema"), isInput);
    }
  }

  private void addSchema(String place, JsonNode schema, boolean isInput) {
    surface.offer(place);
    String reference = schema.path("$ref").asText();
    // A schema may hold itself.
    if (!reference.isEmpty() && openReferences.add(reference)) {
      addSchema(place, document.requiredAt(reference.substring(1)), isInput);
      openReferences.remove(reference);
    }
    for (String combination : List.of("allOf", "oneOf", "anyOf")) {
      schema.path(combination).forEach(part -> addSchema(place, part, isInput));
    }
    for (String key : List.of("type", "format")) {
      if (schema.has(key)) {
        surface.offer(place + " has " + key + " " + schema.get(key).asText());
      }
    }
    // The first release's document has in capitals the words that its server sends in lower case.
    for (JsonNode word : schema.path("enum")) {
      surface.offer(place + " may be " + word.asText().toLowerCase(Locale.ROOT));
    }
    if (isInput) {
      schema.path("required").forEach(field -> surface.require(place, field.asText()));
    }
    for (var field : schema.path("properties").properties()) {
      addSchema(place + "." + field.getKey(), field.getValue(), isInput);
    }
    if (schema.has("items")) {
      addSchema(place + "[]", schema.get("items"), isInput);
    }
    if (schema.path("additionalProperties").isObject()) {
      addSchema(place + ".*", schema.get("additionalProperties"), isInput);
    }
  }
}
