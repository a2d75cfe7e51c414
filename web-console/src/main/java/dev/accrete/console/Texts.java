package dev.accrete.console;

import com.google.common.base.Ascii;
import dev.accrete.learner.BadInputException;
import dev.accrete.learner.image.ClassFolders;
import java.text.Normalizer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Checks on the text that callers send. */
final class Texts {
  private static final Pattern MODEL =
      Pattern.compile("[\\p{L}\\p{N}][\\p{L}\\p{M}\\p{N}._-]{0,63}");
  private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\\p{Cs}\\p{Zl}\\p{Zp}]");

  private Texts() {}

  static String model(String name) {
    String normal = Normalizer.normalize(name, Normalizer.Form.NFC);
    if (!MODEL.matcher(normal).matches()) {
      throw new BadInputException(
          quote(name)
              + " is not a model's name: use 1 to 64 letters, digits, '.', '_' or '-', starting with a letter or digit");
    }
    return normal;
  }

  static String label(String name) {
    return line("A class's name", ClassFolders.label(name), Limits.NAME);
  }

  static @Nullable String reason(@Nullable String text) {
    if (text == null || text.isBlank()) {
      return null;
    }
    line("The reason", text.replaceAll("[\\t\\r\\n]", " "), Limits.REASON);
    return text;
  }

  /** Refuses text that is empty, too long, or more than one plain line. */
  static String line(String what, String text, int most) {
    if (text.isEmpty()) {
      throw new BadInputException(what + " is empty");
    }
    if (text.codePointCount(0, text.length()) > most) {
      throw Limits.exceeded(what + ", " + quote(text) + ",", most + " characters");
    }
    if (CONTROL.matcher(text).find()) {
      throw new BadInputException(what + ", " + quote(text) + ", holds a control character");
    }
    return text;
  }

  /** The text on one line, safe for a terminal. */
  static String printable(String text) {
    return CONTROL.matcher(text).replaceAll("?");
  }

  static String quote(String text) {
    return "'" + printable(Ascii.truncate(text, 120, "...")) + "'";
  }
}
