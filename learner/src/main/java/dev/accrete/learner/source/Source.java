package dev.accrete.learner.source;

import dev.accrete.learner.BadInputException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Labelled images as people have them: class folders, an archive of those, or a list. */
public final class Source implements AutoCloseable {
  public static final int MAX_FILES = 1_000_000;
  public static final int MAX_CLASSES = 10_000;

  private final Part training;
  private final Part evaluation;
  private final List<String> warnings = new ArrayList<>();
  private @Nullable Unpacked unpacked;

  private Source(Path path) {
    training = new Part(path.toString());
    evaluation = new Part(path.toString());
  }

  /**
   * Tells the kind by content. An archive is unpacked to a temporary folder, until {@link #close}.
   *
   * @throws BadInputException if it is missing, malformed or past a limit
   */
  public static Source open(Path path) {
    Source source = new Source(path);
    try {
      if (Files.isDirectory(path)) {
        ClassFolders.read(path, source);
      } else if (!Files.isRegularFile(path)) {
        throw new BadInputException(
            path + (Files.exists(path) ? " is not a folder or a regular file" : " does not exist"));
      } else if (Archive.isOne(path)) {
        source.unpacked = new Unpacked();
        source.unpacked.fill(path, source);
      } else {
        ImageList.read(path, source);
      }
      return source;
    } catch (RuntimeException e) {
      source.close();
      throw e;
    }
  }

  /** All of it, or its {@code train/}. */
  public Part training() {
    return training;
  }

  /** The evaluation images that it holds beside its training images. */
  public Optional<Part> heldOut() {
    return evaluation.classes().isEmpty() ? Optional.empty() : Optional.of(evaluation);
  }

  /** What to evaluate on, when the source is given for that. */
  public Part forEvaluation() {
    return heldOut().orElse(training);
  }

  /** What was assumed or left out, for people. */
  public List<String> warnings() {
    return List.copyOf(warnings);
  }

  Part part(Tree.Use use) {
    return use == Tree.Use.TRAINING ? training : evaluation;
  }

  void warn(String warning) {
    warnings.add(warning);
  }

  /** Told of each file that is in no class. One folder beside a list is that list's images. */
  void passOver(String file) {
    if (training.classes().size() == 1 && file.matches("(?i).*\\.(csv|tsv|jsonl)")) {
      throw new BadInputException(
          file
              + " lies beside the only folder, '"
              + training.classes().get(0)
              + "'. If it lists the labels, give it as the source, unpacked; if not, move it away");
    }
  }

  static BadInputException tooMany(String name) {
    return new BadInputException(
        String.format(Locale.ROOT, "%s is over the limit of %,d files", name, MAX_FILES));
  }

  @Override
  public void close() {
    if (unpacked != null) {
      unpacked.close();
    }
  }
}
