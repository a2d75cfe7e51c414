package dev.accrete.console.pages;

import com.google.common.collect.Sets;
import dev.accrete.activities.TaskUpload;
import dev.accrete.console.http.Limits;
import dev.accrete.console.http.Refusal;
import dev.accrete.console.http.Texts;
import dev.accrete.learner.BadInputException;
import dev.accrete.learner.image.Picture;
import dev.accrete.learner.image.Pictures;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;

/**
 * The classes in a dropped folder or zip. Folders on top are passed through, and {@code train/}
 * with {@code eval/} or {@code test/} is understood as such.
 */
public final class DroppedTask {
  /** What one class has. */
  public static final class Found {
    public final List<String> thumbnails = new ArrayList<>();
    public int training;
    public int evaluation;
  }

  /** A file that is left out, and why. */
  public record Unreadable(String name, String cause) {}

  private interface Visitor {
    void image(String label, boolean forTraining, String name, byte[] bytes, Picture picture);
  }

  private static final int THUMBNAILS_A_CLASS = 6;
  private static final int THUMBNAILS = 1_200;

  public final SortedMap<String, Found> classes = new TreeMap<>();
  public final List<Unreadable> unreadable = new ArrayList<>();

  /** Folders beside {@code train/} that are not used. */
  public final Set<String> ignored = new TreeSet<>();

  private final Archive archive;
  private final int depth;
  private final boolean split;
  private final String evaluationFolder;
  private final int thumbnailsAClass;

  DroppedTask(Archive archive) {
    this.archive = archive;
    Set<List<String>> folders = new HashSet<>();
    archive.forEach(entry -> folders.add(entry.path().subList(0, entry.path().size() - 1)));
    int top = 0;
    while (names(folders, top).size() == 1
        && !names(folders, top + 1).isEmpty()
        && !holdsTrain(folders, top)) {
      top++;
    }
    this.depth = top;
    this.split = holdsTrain(folders, top);
    this.evaluationFolder = names(folders, top).contains("eval") ? "eval" : "test";
    if (split) {
      ignored.addAll(Sets.difference(names(folders, top), Set.of("train", evaluationFolder)));
    }
    int labels = names(folders, split ? top + 1 : top).size();
    if (labels == 0) {
      throw new BadInputException(
          "There are no class folders here: put each class's images in a folder named after it");
    }
    if (labels > Limits.CLASSES) {
      throw Limits.exceeded(
          "The upload", String.format(Locale.ROOT, "%,d classes", Limits.CLASSES));
    }
    this.thumbnailsAClass = Math.min(THUMBNAILS_A_CLASS, THUMBNAILS / labels);
  }

  /** Fills {@link #classes} and {@link #unreadable}. */
  DroppedTask survey() {
    read(
        Set.of(),
        (label, forTraining, name, bytes, picture) -> {
          Found found = classes.computeIfAbsent(label, unused -> new Found());
          if (!forTraining) {
            found.evaluation++;
          } else if (found.training++ < thumbnailsAClass) {
            found.thumbnails.add(Thumbnails.of(picture, 80));
          }
        });
    return this;
  }

  void addTo(TaskUpload task, Set<String> leftOut) {
    read(
        leftOut,
        (label, forTraining, name, bytes, picture) ->
            (forTraining ? task.training() : task.evaluation()).add(label, name, bytes));
    if (!ignored.isEmpty()) {
      task.warn(
          Texts.printable("These folders beside train/ were not used: " + Show.brief(ignored)));
    }
    if (!unreadable.isEmpty()) {
      task.warn(
          "Left out, as unreadable: "
              + Show.brief(unreadable.stream().map(Unreadable::name).toList()));
    }
  }

  private void read(Set<String> leftOut, Visitor visitor) {
    archive.forEach(
        entry -> {
          List<String> path = entry.path();
          int labelAt = split ? depth + 1 : depth;
          if (path.size() < labelAt + 2 || ignored.contains(path.get(depth))) {
            return;
          }
          String label = Texts.label(path.get(labelAt));
          if (leftOut.contains(label)) {
            return;
          }
          String name = Texts.printable(entry.name());
          try {
            byte[] bytes = entry.image();
            visitor.image(
                label,
                !split || path.get(depth).equals("train"),
                name,
                bytes,
                Pictures.decode(bytes));
          } catch (BadInputException | Refusal e) {
            unreadable.add(new Unreadable(name, String.valueOf(e.getMessage())));
          }
        });
  }

  private static Set<String> names(Set<List<String>> folders, int level) {
    return folders.stream()
        .filter(path -> path.size() > level)
        .map(path -> path.get(level))
        .collect(Collectors.toSet());
  }

  private static boolean holdsTrain(Set<List<String>> folders, int level) {
    return folders.stream()
        .anyMatch(path -> path.size() > level + 1 && path.get(level).equals("train"));
  }
}
