package dev.accrete.learner.source;

import dev.accrete.learner.BadInputException;
import dev.accrete.learner.image.LabelledFile;
import dev.accrete.learner.image.Names;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Supplier;

/** The training or the evaluation images of a source. */
public final class Part {
  private final String name;

  /** A class folder is listed only when it is asked for. */
  private final SortedMap<String, List<Supplier<List<LabelledFile>>>> classes = new TreeMap<>();

  Part(String name) {
    this.name = name;
  }

  void add(LabelledFile file) {
    add(file.label(), () -> List.of(file));
  }

  void add(String label, Supplier<List<LabelledFile>> files) {
    classes.computeIfAbsent(label, unused -> new ArrayList<>()).add(files);
  }

  /** Sorted. */
  public List<String> classes() {
    return List.copyOf(classes.keySet());
  }

  /**
   * The files of the given classes, or of all for an empty list, by label.
   *
   * @throws BadInputException if one of those classes is missing or empty
   */
  public List<LabelledFile> files(List<String> wanted) {
    if (classes.isEmpty()) {
      throw new BadInputException(name + " has no images");
    }
    List<LabelledFile> files = new ArrayList<>();
    for (String label :
        wanted.isEmpty()
            ? classes()
            : wanted.stream().map(Names::label).distinct().sorted().toList()) {
      int before = files.size();
      classes.getOrDefault(label, List.of()).forEach(listing -> files.addAll(listing.get()));
      if (files.size() == before) {
        throw new BadInputException(
            "class '"
                + label
                + "' "
                + (classes.containsKey(label)
                    ? "in " + name + " has no images"
                    : "is not in " + name));
      }
      if (files.size() > Source.MAX_FILES) {
        throw Source.tooMany(name);
      }
    }
    return files;
  }
}
