package dev.accrete.learner.source;

import dev.accrete.learner.BadInputException;
import dev.accrete.learner.image.Names;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Stream;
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

  /** A loop of links would otherwise have no end. */
  private static final int MOST_WRAPPERS = 16;

  private final Function<List<String>, List<String>> lister;
  private final Map<List<String>, SortedSet<String>> listings = new HashMap<>();
  private final List<String> training;
  private final @Nullable List<String> evaluation;
  private final List<String> warnings = new ArrayList<>();

  private Tree(String source, Function<List<String>, List<String>> lister, boolean archive) {
    this.lister = lister;
    List<String> top = top(archive);
    SortedSet<String> names = within(top);
    if (names.isEmpty()) {
      throw new BadInputException(
          source + " has no class folders: put each class's images in a folder named after it");
    }
    String split = trainingSplit(top).orElse(null);
    if (split == null) {
      training = top;
      evaluation = null;
      checkFlat(source, top);
      return;
    }
    Optional<String> heldOut = Splits.evaluation(nested(top), split);
    training = classesOf(child(top, split));
    evaluation = heldOut.map(name -> classesOf(child(top, name))).orElse(null);
    List<String> unused =
        names.stream()
            .filter(name -> !name.equals(split) && !heldOut.equals(Optional.of(name)))
            .toList();
    if (!unused.isEmpty()) {
      warnings.add(
          "These folders beside " + split + "/ were not used: " + String.join(", ", unused));
    }
  }

  /** For folders that can be listed. {@code lister} gives the folders in the one at a path. */
  public static Tree of(String source, Function<List<String>, List<String>> lister) {
    return new Tree(source, lister, false);
  }

  /** For an archive, by the folder of each file. A lone folder on top is passed through. */
  public static Tree ofArchive(String source, Collection<List<String>> folders) {
    Map<List<String>, Set<String>> children = new HashMap<>();
    for (List<String> path : folders) {
      for (int depth = 0; depth < Math.min(path.size(), 3 * MOST_WRAPPERS); depth++) {
        children
            .computeIfAbsent(path.subList(0, depth), unused -> new HashSet<>())
            .add(path.get(depth));
      }
    }
    return new Tree(source, path -> List.copyOf(children.getOrDefault(path, Set.of())), true);
  }

  /** Nothing for a file that is in no class, such as a licence. */
  public Optional<Place> place(List<String> file) {
    return place(file, training, Use.TRAINING)
        .or(() -> evaluation().flatMap(folder -> place(file, folder, Use.EVALUATION)));
  }

  /** The path of the folder that holds the training images' class folders. */
  public List<String> training() {
    return training;
  }

  public Optional<List<String>> evaluation() {
    return Optional.ofNullable(evaluation);
  }

  public List<String> warnings() {
    return List.copyOf(warnings);
  }

  private static Optional<Place> place(List<String> file, List<String> folder, Use use) {
    return file.size() >= folder.size() + 2 && file.subList(0, folder.size()).equals(folder)
        ? Optional.of(new Place(Names.label(file.get(folder.size())), use))
        : Optional.empty();
  }

  /**
   * Below any lone folders on top. Outside an archive, those count as a class unless they hold
   * splits.
   */
  private List<String> top(boolean archive) {
    List<String> top = List.of();
    while (top.size() < MOST_WRAPPERS
        && within(top).size() == 1
        && !nested(top).isEmpty()
        && trainingSplit(top).isEmpty()) {
      top = child(top, within(top).first());
    }
    return archive || trainingSplit(top).isPresent() ? top : List.of();
  }

  /**
   * "train" is also a class, of CIFAR-100 for one, and then has no folders or is among many that
   * do.
   */
  private Optional<String> trainingSplit(List<String> folder) {
    SortedSet<String> names = within(folder);
    if (Splits.training(names).isEmpty()) {
      return Optional.empty(); // spares a look into every class
    }
    List<String> nested = nested(folder);
    return Splits.training(nested)
        .filter(name -> nested.size() == 1 || Splits.evaluation(names, name).isPresent());
  }

  /** Below the folders that only wrap a split's classes, as in "train/train/cat". */
  private List<String> classesOf(List<String> split) {
    List<String> folder = split;
    while (folder.size() < split.size() + MOST_WRAPPERS
        && within(folder).size() == 1
        && !nested(folder).isEmpty()
        && Splits.wraps(within(folder).first(), split.get(split.size() - 1))) {
      folder = child(folder, within(folder).first());
    }
    return folder;
  }

  private void checkFlat(String source, List<String> top) {
    SortedSet<String> names = within(top);
    Splits.training(names)
        .ifPresent(
            name ->
                Splits.evaluation(names, name)
                    .ifPresent(
                        other -> {
                          throw new BadInputException(
                              "%s holds %s/ and %s/, but %2$s/ has no class folders"
                                  .formatted(source, name, other));
                        }));
    if (names.size() == 1 && !nested(top).isEmpty()) {
      warnings.add(
          "The only class is '"
              + names.first()
              + "'. If the folders in it are the classes, name that folder");
    }
  }

  /** The folders in this one that have folders of their own. */
  private List<String> nested(List<String> folder) {
    return within(folder).stream().filter(name -> !within(child(folder, name)).isEmpty()).toList();
  }

  private SortedSet<String> within(List<String> folder) {
    return listings.computeIfAbsent(folder, path -> new TreeSet<>(lister.apply(path)));
  }

  private static List<String> child(List<String> folder, String name) {
    return Stream.concat(folder.stream(), Stream.of(name)).toList();
  }
}
