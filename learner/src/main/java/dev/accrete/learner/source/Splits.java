package dev.accrete.learner.source;

import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** The names that people give to the training and the evaluation part of a data set. */
final class Splits {

  /** Of several evaluation parts, the one that comes first here is used. */
  static final List<String> EVALUATION =
      List.of("eval", "test", "validation", "valid", "val", "evaluation", "testing", "dev");

  private static final List<String> TRAINING = List.of("train", "training");

  /** Words that may stand beside a split's name, as in "training_set" or "Test Images 2017". */
  private static final String FILLER =
      "(?:sets?|data|dataset|images?|imgs?|photos|files|folder|split|samples|[0-9])*";

  private Splits() {}

  /** The folder of training images among these, if its name or a sibling's marks it as one. */
  static Optional<String> training(Collection<String> names) {
    return TRAINING.stream()
        .flatMap(
            word ->
                names.stream()
                    .filter(
                        name ->
                            isNamed(name, word)
                                || (letters(name).contains(word)
                                    && evaluation(names, name).isPresent())))
        .findFirst();
  }

  /** The folder of evaluation images that goes with a folder of training images. */
  static Optional<String> evaluation(Collection<String> names, String training) {
    return EVALUATION.stream()
        .flatMap(
            word ->
                names.stream()
                    .filter(
                        name ->
                            (isNamed(name, word) && isTraining(training))
                                || differ(training, name, word)))
        .findFirst();
  }

  /** Whether a folder only wraps what is in it, as "images" and "train" do within "train". */
  static boolean wraps(String name, String split) {
    return letters(name).equals(letters(split))
        || isTraining(name)
        || EVALUATION.stream().anyMatch(word -> isNamed(name, word))
        || letters(name).matches("(?![0-9]*$)" + FILLER);
  }

  private static boolean isTraining(String name) {
    return TRAINING.stream().anyMatch(word -> isNamed(name, word));
  }

  private static boolean isNamed(String name, String word) {
    return letters(name).matches(FILLER + word + FILLER);
  }

  /** As "seg_train" and "seg_test" do: in that word alone. */
  private static boolean differ(String training, String name, String word) {
    return TRAINING.stream()
        .anyMatch(
            own ->
                letters(training).contains(own)
                    && letters(training).replace(own, word).equals(letters(name)));
  }

  private static String letters(String name) {
    return name.toLowerCase(Locale.ROOT).replaceAll("[^\\p{L}\\p{N}]", "");
  }
}
