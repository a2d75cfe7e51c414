package dev.accrete.learner.source;

import dev.accrete.learner.BadInputException;
import dev.accrete.learner.image.Names;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Where the classes are among a source's folders. */
public final class Tree {
  /** What a folder's images are for. */
  public enum Use {
    TRAINING,
    EVALUATION
  }

  /** The class and the use of one file. */
  public record Place(String label, Use use) {}

  /** Names of the evaluation images beside {@code train/}. The first that is there is used. */
  static final List<String> EVALUATION =
      List.of("eval", "test", "validation", "valid", "val", "evaluation", "testing", "dev");

  private final int depth;
  private final @Nullable String training;
  private final @Nullable String evaluation;
  private final List<String> warnings = new ArrayList<>();
  private final Set<String> unused = new TreeSet<>();

  private Tree(String source, Collection<List<String>> folders, boolean wrapped) {
    int top = 0;
    while (wrapped
        && names(folders, top).size() == 1
        && !names(folders, top + 1).isEmpty()
        && train(names(folders, top)).isEmpty()) {
      top++;
    }
    depth = top;
    SortedSet<String> names = names(folders, depth);
    if (names.isEmpty()) {
      throw new BadInputException(
          source + " has no class folders: put each class's images in a folder named after it");
    }
    SortedSet<String> nested =
        names(folders.stream().filter(path -> path.size() > depth + 1).toList(), depth);
    // "train" is also a class, of CIFAR-100 for one.
    boolean besideTest = EVALUATION.stream().anyMatch(name -> named(names, name).isPresent());
    training = train(nested).filter(name -> besideTest || nested.size() == 1).orElse(null);
    evaluation =
        training == null
            ? null
            : EVALUATION.stream()
                .flatMap(name -> named(nested, name).stream())
                .findFirst()
                .orElse(null);
    if (training != null) {
      names.stream()
          .filter(name -> !name.equals(training) && !name.equals(evaluation))
          .forEach(unused::add);
      if (!unused.isEmpty()) {
        warnings.add("These folders beside train/ were not used: " + String.join(", ", unused));
      }
    } else if (besideTest && train(names).isPresent()) {
      throw new BadInputException(
          source + " holds train/ and test/ or their like, but train/ has no class folders");
    } else if (names.size() == 1 && !nested.isEmpty()) {
      if (train(names(folders, depth + 1)).isPresent()) {
        throw new BadInputException(
            source
                + " holds only "
                + names.first()
                + "/, which is a data set and no class; name that folder");
      }
      warnings.add(
          "The only class is '"
              + names.first()
              + "'. If the folders in it are the classes, name that folder");
    }
  }

  /** For folders that can be listed, and so have no folder on top. */
  public static Tree of(
      String source, List<String> folders, Function<String, List<String>> within) {
    List<List<String>> paths = new ArrayList<>();
    // Looking into every class is needed only to tell a data set from the class "train".
    boolean maySplit = folders.size() == 1 || train(new TreeSet<>(folders)).isPresent();
    for (String folder : folders) {
      paths.add(List.of(folder));
      if (maySplit) {
        within.apply(folder).forEach(inner -> paths.add(List.of(folder, inner)));
      }
    }
    return new Tree(source, paths, false);
  }

  /** For an archive, by the folder of each file. A lone folder on top is passed through. */
  public static Tree ofArchive(String source, Collection<List<String>> folders) {
    return new Tree(source, folders, true);
  }

  /** Nothing for a file that is in no class, such as a licence. */
  public Optional<Place> place(List<String> file) {
    int labelAt = training == null ? depth : depth + 1;
    if (file.size() < labelAt + 2 || unused.contains(file.get(depth))) {
      return Optional.empty();
    }
    return Optional.of(
        new Place(
            Names.label(file.get(labelAt)),
            file.get(depth).equals(evaluation) ? Use.EVALUATION : Use.TRAINING));
  }

  /** The name of {@code train/}, if the classes are in it. */
  public Optional<String> training() {
    return Optional.ofNullable(training);
  }

  public Optional<String> evaluation() {
    return Optional.ofNullable(evaluation);
  }

  public List<String> warnings() {
    return List.copyOf(warnings);
  }

  private static Optional<String> train(SortedSet<String> names) {
    return named(names, "train").or(() -> named(names, "training"));
  }

  private static Optional<String> named(SortedSet<String> names, String name) {
    return names.stream().filter(name::equalsIgnoreCase).findFirst();
  }

  private static SortedSet<String> names(Collection<List<String>> folders, int level) {
    return folders.stream()
        .filter(path -> path.size() > level)
        .map(path -> path.get(level))
        .collect(Collectors.toCollection(TreeSet::new));
  }
}
