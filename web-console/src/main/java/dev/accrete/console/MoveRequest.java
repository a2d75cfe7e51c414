package dev.accrete.console;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.accrete.learner.BadInputException;
import dev.accrete.registry.Author;
import io.micronaut.http.HttpRequest;
import java.io.IOException;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The body of a promotion or a rollback. It is read strictly: a slip must not move {@code live}.
 */
record MoveRequest(@Nullable Integer version, @Nullable Integer expected, Author author) {
  private static final Set<String> FIELDS = Set.of("version", "expected", "reason");
  private static final ObjectMapper JSON =
      new ObjectMapper().enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

  static MoveRequest of(HttpRequest<?> request) {
    if (!request.getParameters().isEmpty()) {
      throw new BadInputException("This route takes a JSON body, and no parameters");
    }
    JsonNode body;
    try {
      body = JSON.readTree(Bodies.bytes(request, Limits.JSON_BYTES));
    } catch (IOException e) {
      throw new BadInputException("The request's body is not JSON", e);
    }
    if (!body.isObject() && !body.isMissingNode()) {
      throw new BadInputException("The request's body is not a JSON object");
    }
    for (Map.Entry<String, JsonNode> field : body.properties()) {
      if (!FIELDS.contains(field.getKey())) {
        throw new BadInputException("This route has no field " + Texts.quote(field.getKey()));
      }
    }
    if (body.hasNonNull("reason") && !body.get("reason").isTextual()) {
      throw new BadInputException("'reason' must be text");
    }
    return new MoveRequest(
        number(body, "version"),
        number(body, "expected"),
        new Author(Token.HOLDER, Texts.reason(body.path("reason").textValue())));
  }

  private static @Nullable Integer number(JsonNode body, String field) {
    if (!body.hasNonNull(field)) {
      return null;
    }
    if (!body.get(field).isInt()) {
      throw new BadInputException("'" + field + "' must be a version's number");
    }
    return body.get(field).intValue();
  }
}
