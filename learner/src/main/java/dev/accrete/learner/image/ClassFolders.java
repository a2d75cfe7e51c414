package dev.accrete.learner.image;

import dev.accrete.learner.BadInputException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Reads a source: a folder with a folder of images for each class. */
public final class ClassFolders {
  private static final Set<String> LITTER = Set.of("thumbs.db", "desktop.ini", "__macosx");
  private static final int MAX_DEPTH = 16;

  private ClassFolders() {}

  /**
   * The files of the given classes, or of all for an empty list, by label and then by path.
   *
   * @throws BadInputException if the source or one of those classes is missing or empty
   */
  public static List<LabelledFile> scan(Path source, List<String> classes) {
    SortedMap<String, List<Path>> folders = folders(source);
    List<String> wanted = classes.stream().map(ClassFolders::label).toList();
    for (String label : wanted) {
      if (!folders.containsKey(label)) {
        throw new BadInputException("class '" + label + "' is not in " + source);
      }
    }
    if (!wanted.isEmpty()) {
      folders.keySet().retainAll(wanted);
    }
    List<LabelledFile> files = new ArrayList<>();
    for (Map.Entry<String, List<Path>> entry : folders.entrySet()) {
      List<Path> found = new ArrayList<>();
      entry.getValue().forEach(folder -> collect(folder, found, 0));
      if (found.isEmpty()) {
        throw new BadInputException(
            "class '" + entry.getKey() + "' in " + source + " has no images");
      }
      found.forEach(file -> files.add(new LabelledFile(entry.getKey(), file)));
    }
    return files;
  }

  /** The sorted classes of a source. */
  public static List<String> classes(Path source) {
    return List.copyOf(folders(source).keySet());
  }

  /** A name as a label: macOS stores accents apart from their letters, and others do not. */
  public static String label(String name) {
    return Normalizer.normalize(name, Normalizer.Form.NFC);
  }

  private static SortedMap<String, List<Path>> folders(Path source) {
    if (!Files.isDirectory(source)) {
      throw new BadInputException(
          source
              + (Files.exists(source) ? " is not a folder of class folders" : " does not exist"));
    }
    SortedMap<String, List<Path>> folders = new TreeMap<>();
    for (Path entry : visible(source)) {
      if (Files.isDirectory(entry)) {
        folders.computeIfAbsent(label(name(entry)), label -> new ArrayList<>()).add(entry);
      }
    }
    if (folders.isEmpty()) {
      throw new BadInputException(
          source + " has no class folders: put each class's images in a folder named after it");
    }
    if (holdsFolders(source.resolve("train")) && holdsFolders(source.resolve("test"))) {
      throw new BadInputException(
          source + " holds train/ and test/: name one of them, such as " + source.resolve("train"));
    }
    return folders;
  }

  private static boolean holdsFolders(Path folder) {
    return Files.isDirectory(folder) && visible(folder).stream().anyMatch(Files::isDirectory);
  }

  private static void collect(Path folder, List<Path> files, int depth) {
    if (depth > MAX_DEPTH) {
      throw new BadInputException(
          folder + " is over " + MAX_DEPTH + " folders deep; is there a loop of links?");
    }
    for (Path entry : visible(folder)) {
      if (Files.isDirectory(entry)) {
        collect(entry, files, depth + 1);
      } else if (Files.isRegularFile(entry)) {
        files.add(entry);
      } else {
        throw new BadInputException(entry + " is a broken link or not a file");
      }
    }
  }

  private static List<Path> visible(Path folder) {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries
          .filter(entry -> !name(entry).startsWith("."))
          .filter(entry -> !LITTER.contains(name(entry).toLowerCase(Locale.ROOT)))
          .sorted()
          .toList();
    } catch (IOException | UncheckedIOException e) {
      throw new BadInputException(folder + " cannot be read", e);
    }
  }

  private static String name(Path entry) {
    return String.valueOf(entry.getFileName());
  }
}
