package dev.accrete.console;

import static java.util.Objects.requireNonNullElse;

import dev.accrete.learner.BadInputException;
import io.micronaut.http.HttpParameters;
import io.micronaut.http.HttpRequest;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A request's parameters. An unknown one is refused, since a misspelt one would change results. */
final class Query {
  private final HttpParameters parameters;

  /** A known name that ends in a dot stands for every name that starts with it. */
  Query(HttpRequest<?> request, String... known) {
    parameters = request.getParameters();
    for (String name : parameters.names()) {
      if (Stream.of(known).noneMatch(k -> k.endsWith(".") ? name.startsWith(k) : name.equals(k))) {
        throw new BadInputException("This route has no parameter " + Texts.quote(name));
      }
    }
  }

  @Nullable String text(String name) {
    List<String> values = parameters.getAll(name);
    if (values.size() > 1) {
      throw new BadInputException("The parameter " + Texts.quote(name) + " is given twice");
    }
    return values.isEmpty() ? null : values.get(0);
  }

  boolean flag(String name) {
    String value = requireNonNullElse(text(name), "false");
    if (!value.equals("true") && !value.equals("false")) {
      throw new BadInputException(name + " must be true or false, not " + Texts.quote(value));
    }
    return value.equals("true");
  }

  long whole(String name, long otherwise, long least, long most) {
    String value = text(name);
    if (value == null) {
      return otherwise;
    }
    if (!value.matches("[0-9]{1,18}")
        || Long.parseLong(value) < least
        || Long.parseLong(value) > most) {
      throw new BadInputException(
          "%s must be a whole number from %d to %d, not %s"
              .formatted(name, least, most, Texts.quote(value)));
    }
    return Long.parseLong(value);
  }

  int limit() {
    return (int) whole("limit", 100, 1, Limits.PAGE);
  }

  long after() {
    return whole("after", 0, 0, Long.MAX_VALUE);
  }

  /** The classes to keep; empty for all. */
  Set<String> classes() {
    return parameters.getAll("class").stream()
        .map(Texts::label)
        .collect(Collectors.toCollection(TreeSet::new));
  }

  /** The parameters that start with a prefix, without it. */
  Map<String, String> under(String prefix) {
    Map<String, String> values = new TreeMap<>();
    for (String name : parameters.names()) {
      if (name.startsWith(prefix)) {
        String value = requireNonNullElse(text(name), "");
        values.put(
            name.substring(prefix.length()),
            Texts.line("The value of " + Texts.quote(name), value, Limits.NAME));
      }
    }
    return values;
  }
}
