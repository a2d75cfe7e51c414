package dev.accrete.learner.source;

import static java.util.Objects.requireNonNull;

import dev.accrete.learner.BadInputException;
import dev.accrete.learner.image.LabelledFile;
import dev.accrete.learner.image.Names;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Reads a list of paths and labels. Its images lie in its own folder, or below. */
final class ImageList {
  private final Path list;
  private final Path folder;
  private final Source source;
  private final Map<Path, Map<String, List<Path>>> listings = new HashMap<>();
  private final Set<List<Object>> seen = new HashSet<>();
  private int repeats;

  private ImageList(Path list, Source source) throws IOException {
    this.list = list;
    this.folder = requireNonNull(list.toAbsolutePath().getParent()).toRealPath();
    this.source = source;
  }

  static void read(Path list, Source source) {
    try {
      ImageList reader = new ImageList(list, source);
      new ListRows(list, reader::add)
          .read(TextDecoder.read(list, source::warn), cell -> reader.find(cell).isPresent());
      if (reader.repeats > 0) {
        source.warn(list + " repeats " + reader.repeats + " of its rows, and each counts once");
      }
    } catch (IOException e) {
      throw new BadInputException(list + " cannot be read", e);
    }
  }

  private void add(ListRows.Row row) {
    if (row.path().isEmpty() || row.label().isEmpty()) {
      throw new BadInputException(
          row.where()
              + " has no "
              + (row.path().isEmpty() ? "path" : "label for '" + row.path() + "'"));
    }
    String name = row.path().substring(row.path().replace('\\', '/').lastIndexOf('/') + 1);
    if (Names.isHidden(name)) {
      return;
    }
    Path file =
        find(row.path())
            .orElseThrow(
                () ->
                    new BadInputException(
                        row.where() + ": '" + row.path() + "' is not a file within " + folder));
    String label = Names.label(row.label());
    Tree.Use use = use(row);
    if (!seen.add(List.of(file, label, use))) {
      repeats++;
    } else if (seen.size() > Source.MAX_FILES) {
      throw Source.tooMany(list.toString());
    } else {
      source.part(use).add(new LabelledFile(label, file));
    }
  }

  private static Tree.Use use(ListRows.Row row) {
    String split = Names.loosely(row.split());
    if (split.matches("|train|training")) {
      return Tree.Use.TRAINING;
    } else if (Splits.EVALUATION.contains(split)) {
      return Tree.Use.EVALUATION;
    }
    throw new BadInputException(
        row.where() + ": the split is train, test or val, not '" + row.split() + "'");
  }

  /** Nothing for a path that leads out of the list's folder, by any way. */
  private Optional<Path> find(String cell) {
    try {
      Path given = folder.resolve(cell.replace('\\', '/')).normalize();
      Path file = Files.exists(given) || !given.startsWith(folder) ? given : loosely(given);
      return Optional.of(file.toRealPath())
          .filter(real -> real.startsWith(folder) && Files.isRegularFile(real));
    } catch (IOException | InvalidPathException missing) {
      return Optional.empty();
    }
  }

  /** A list from Windows or macOS may spell a name in another case or normalisation. */
  private Path loosely(Path given) {
    Path at = folder;
    for (Path name : folder.relativize(given)) {
      Path exact = at.resolve(name);
      List<Path> alike =
          Files.exists(exact) || !Files.isDirectory(at)
              ? List.of()
              : listings
                  .computeIfAbsent(at, ImageList::listing)
                  .getOrDefault(Names.loosely(name.toString()), List.of());
      at = alike.size() == 1 ? alike.get(0) : exact;
    }
    return at;
  }

  private static Map<String, List<Path>> listing(Path folder) {
    return ClassFolders.visible(folder).stream()
        .collect(Collectors.groupingBy(entry -> Names.loosely(ClassFolders.name(entry))));
  }
}
