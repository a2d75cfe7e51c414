package dev.accrete.registry.jdbc;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Converts between values and columns. The JSON of a stored record is a stored format. */
public final class Columns {
  public static final TypeReference<List<String>> STRINGS = new TypeReference<>() {};
  public static final TypeReference<List<Integer>> INTEGERS = new TypeReference<>() {};

  // During an upgrade, a process reads rows that a later release wrote.
  private static final ObjectMapper JSON =
      new ObjectMapper()
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .enable(SerializationFeature.ORDER_MAP_ENTRIES_BY_KEYS);

  private Columns() {}

  public static String json(Object value) {
    try {
      return JSON.writeValueAsString(value);
    } catch (JsonProcessingException e) {
      throw new IllegalArgumentException(e);
    }
  }

  public static <T> T parse(ResultSet row, String column, TypeReference<T> type)
      throws SQLException {
    return parse(row.getString(column), column, type);
  }

  public static <T> T parse(String json, String column, TypeReference<T> type) {
    try {
      return JSON.readValue(json, type);
    } catch (JsonProcessingException e) {
      throw new IllegalStateException("The registry's column " + column + " is damaged", e);
    }
  }

  public static Instant instant(ResultSet row, String column) throws SQLException {
    return requireNonNull(instantOrNull(row, column));
  }

  public static @Nullable Instant instantOrNull(ResultSet row, String column) throws SQLException {
    OffsetDateTime time = row.getObject(column, OffsetDateTime.class);
    return time == null ? null : time.toInstant();
  }

  public static @Nullable Integer integerOrNull(ResultSet row, String column) throws SQLException {
    return row.getObject(column, Integer.class);
  }

  public static String name(Enum<?> value) {
    return value.name().toLowerCase(Locale.ROOT);
  }

  public static <E extends Enum<E>> E constant(Class<E> type, String name) {
    return Enum.valueOf(type, name.toUpperCase(Locale.ROOT));
  }

  /** PostgreSQL's text cannot hold U+0000, which a message about a bad file may quote. */
  public static String text(String message) {
    return message.replace('\0', '?');
  }
}
