package dev.accrete.cli.client;

import dev.accrete.learner.BadInputException;
import java.text.Normalizer;
import java.util.regex.Pattern;

/** {@code MODEL}, {@code MODEL@NUMBER} or {@code MODEL@ALIAS}. */
public record ModelVersion(String model, String version) {
  private static final Pattern NAME =
      Pattern.compile("[\\p{L}\\p{N}][\\p{L}\\p{M}\\p{N}._-]{0,63}");

  public static ModelVersion parse(String text) {
    int at = text.indexOf('@');
    if (at < 0) {
      return new ModelVersion(modelName(text), "live");
    }
    String version = text.substring(at + 1);
    if (!NAME.matcher(version).matches()) {
      throw new BadInputException("'" + text + "' has no version number or alias after its @");
    }
    return new ModelVersion(modelName(text.substring(0, at)), version);
  }

  /** The name in its one spelling, if a model can have it. */
  public static String modelName(String text) {
    String name = Normalizer.normalize(text, Normalizer.Form.NFC);
    if (!NAME.matcher(name).matches()) {
      throw new BadInputException(
          "'"
              + text
              + "' is not a valid model name: use 1 to 64 letters, digits, '.', '_' or '-', starting"
              + " with a letter or digit");
    }
    return name;
  }

  public ModelVersion at(int number) {
    return new ModelVersion(model, Integer.toString(number));
  }
}
