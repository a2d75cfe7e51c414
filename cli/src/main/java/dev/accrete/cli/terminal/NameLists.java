package dev.accrete.cli.terminal;

import java.util.Collection;
import java.util.stream.Collectors;

/** Lists of names, kept short enough for one line. */
public final class NameLists {
  private static final int SHOWN = 6;

  private NameLists() {}

  public static String brief(Collection<?> names) {
    return names.size() <= SHOWN + 1
        ? all(names)
        : all(names.stream().limit(SHOWN).toList()) + " and " + (names.size() - SHOWN) + " more";
  }

  public static String all(Collection<?> names) {
    return names.stream().map(Object::toString).collect(Collectors.joining(", "));
  }
}
