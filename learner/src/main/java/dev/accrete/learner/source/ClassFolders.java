package dev.accrete.learner.source;

import dev.accrete.learner.BadInputException;
import dev.accrete.learner.image.LabelledFile;
import dev.accrete.learner.image.Names;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** Reads a folder with a folder of images for each class. */
final class ClassFolders {
  private static final int MAX_DEPTH = 16;

  private ClassFolders() {}

  static void read(Path top, Source source) {
    Function<List<String>, Path> below = path -> top.resolve(String.join("/", path));
    Tree tree =
        Tree.of(
            top.toString(),
            path -> subfolders(below.apply(path)).stream().map(ClassFolders::name).toList());
    tree.warnings().forEach(source::warn);
    addClasses(below.apply(tree.training()), source.part(Tree.Use.TRAINING));
    tree.evaluation()
        .ifPresent(path -> addClasses(below.apply(path), source.part(Tree.Use.EVALUATION)));
    visible(top).stream()
        .filter(Files::isRegularFile)
        .forEach(file -> source.passOver(file.toString()));
  }

  private static void addClasses(Path parent, Part part) {
    for (Path folder : subfolders(parent)) {
      String label = Names.label(name(folder));
      part.add(label, () -> files(folder, label, 0).toList());
    }
  }

  private static Stream<LabelledFile> files(Path entry, String label, int depth) {
    if (label.indexOf(0xfffd) >= 0) {
      throw new BadInputException(
          "the name of " + entry + " is not in this locale's encoding; rename it in UTF-8");
    }
    if (Files.isRegularFile(entry)) {
      return Stream.of(new LabelledFile(label, entry));
    }
    if (!Files.isDirectory(entry)) {
      throw new BadInputException(entry + " is a broken link or not a file");
    }
    if (depth > MAX_DEPTH) {
      throw new BadInputException(
          entry + " is over " + MAX_DEPTH + " folders deep; is there a loop of links?");
    }
    return visible(entry).stream().flatMap(inner -> files(inner, label, depth + 1));
  }

  private static List<Path> subfolders(Path folder) {
    return visible(folder).stream().filter(Files::isDirectory).toList();
  }

  static List<Path> visible(Path folder) {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.filter(entry -> !Names.isHidden(name(entry))).sorted().toList();
    } catch (IOException | UncheckedIOException e) {
      throw new BadInputException(folder + " cannot be read", e);
    }
  }

  static String name(Path entry) {
    return String.valueOf(entry.getFileName());
  }
}
