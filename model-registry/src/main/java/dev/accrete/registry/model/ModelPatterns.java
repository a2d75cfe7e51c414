package dev.accrete.registry.model;

import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Some models, by names in which {@code *} stands for any text. */
public record ModelPatterns(List<String> patterns) {
  public static final String ANY = "*";
  public static final ModelPatterns ALL = new ModelPatterns(List.of(ANY));

  public boolean isAll() {
    return patterns.contains(ANY);
  }

  public boolean matches(String model) {
    return isAll() || Pattern.compile(regex()).matcher(model).matches();
  }

  /**
   * In the syntax that Java and PostgreSQL share. Of a name's characters, only a dot is special.
   */
  public String regex() {
    return patterns.stream()
        .map(pattern -> pattern.replace(".", "\\.").replace(ANY, ".*"))
        .collect(Collectors.joining("|", "^(", ")$"));
  }
}
