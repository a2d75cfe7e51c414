package dev.accrete.console.http;

import static java.util.Objects.requireNonNullElse;

import dev.accrete.learner.BadInputException;
import io.micronaut.http.HttpParameters;
import io.micronaut.http.HttpRequest;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A request's parameters. An unknown one is refused, since a misspelt one would change results. */
public final class Query {
  private final HttpParameters parameters;

  /** A known name that ends in a dot stands for every name that starts with it. */
  public Query(HttpRequest<?> request, String... known) {
    parameters = request.getParameters();
    for (String name : parameters.names()) {
      if (Stream.of(known).noneMatch(k -> k.endsWith(".") ? name.startsWith(k) : name.equals(k))) {
        throw new BadInputException("This route has no parameter " + InputValidation.quote(name));
      }
    }
  }

  public @Nullable String text(String name) {
    List<String> values = parameters.getAll(name);
    if (values.size() > 1) {
      throw new BadInputException(
          "The parameter " + InputValidation.quote(name) + " is given twice");
    }
    return values.isEmpty() ? null : values.get(0);
  }

  /** One plain line, if it is given. */
  public Optional<String> line(String name) {
    return Optional.ofNullable(text(name))
        .map(
            value -> InputValidation.line("The parameter '" + name + "'", value, Limits.FILE_NAME));
  }

  public String required(String name) {
    return line(name)
        .orElseThrow(() -> new BadInputException("The parameter '" + name + "' is missing"));
  }

  public @Nullable Instant time(String name) {
    return line(name).map(value -> InputValidation.time(name, value)).orElse(null);
  }

  /** A version's or a task's number. */
  public @Nullable Integer number(String name) {
    return text(name) == null ? null : (int) whole(name, 0, 1, Integer.MAX_VALUE);
  }

  public boolean newestFirst() {
    String order = line("order").orElse("oldest");
    if (!order.equals("oldest") && !order.equals("newest")) {
      throw new BadInputException(
          "order must be oldest or newest, not " + InputValidation.quote(order));
    }
    return order.equals("newest");
  }

  public boolean flag(String name, boolean otherwise) {
    String value = requireNonNullElse(text(name), Boolean.toString(otherwise));
    if (!value.equals("true") && !value.equals("false")) {
      throw new BadInputException(
          name + " must be true or false, not " + InputValidation.quote(value));
    }
    return value.equals("true");
  }

  public long whole(String name, long otherwise, long least, long most) {
    String value = text(name);
    if (value == null) {
      return otherwise;
    }
    if (!value.matches("[0-9]{1,18}")
        || Long.parseLong(value) < least
        || Long.parseLong(value) > most) {
      throw new BadInputException(
          "%s must be a whole number from %d to %d, not %s"
              .formatted(name, least, most, InputValidation.quote(value)));
    }
    return Long.parseLong(value);
  }

  public int limit() {
    return (int) whole("limit", 100, 1, Limits.PAGE);
  }

  public long after() {
    return whole("after", 0, 0, Long.MAX_VALUE);
  }

  /** The classes to keep; empty for all. */
  public Set<String> classes() {
    return parameters.getAll("class").stream()
        .map(InputValidation::label)
        .collect(Collectors.toCollection(TreeSet::new));
  }

  /** The parameters that start with a prefix, without it. */
  public Map<String, String> under(String prefix) {
    Map<String, String> values = new TreeMap<>();
    for (String name : parameters.names()) {
      if (name.startsWith(prefix)) {
        String value = requireNonNullElse(text(name), "");
        values.put(
            name.substring(prefix.length()),
            InputValidation.line(
                "The value of " + InputValidation.quote(name), value, Limits.NAME));
      }
    }
    return values;
  }
}
