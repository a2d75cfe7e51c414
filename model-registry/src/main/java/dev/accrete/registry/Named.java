package dev.accrete.registry;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;

/** A constant that JSON, columns and people know by its name in lower case. */
public interface Named {
  String name();

  @JsonValue
  default String word() {
    return name().toLowerCase(Locale.ROOT);
  }
}
