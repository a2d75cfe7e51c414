package dev.accrete.learner.source;

import dev.accrete.learner.BadInputException;
import dev.accrete.learner.image.Names;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** Which of a list's cells hold the path, the label and, if there is one, the split. */
record Columns(int path, int label, int split) {
  static final String EXPECTED = "a column 'path' and a column 'label'";

  // The first of each is the usual name, and wins over the others.
  private static final List<String> PATHS =
      List.of(
          "path",
          "file",
          "filename",
          "filepath",
          "image",
          "imagepath",
          "imagefile",
          "imagename",
          "img",
          "imgpath");
  private static final List<String> LABELS =
      List.of("label", "labels", "class", "classname", "category");
  private static final List<String> SPLITS = List.of("split", "subset", "partition");

  /** Nothing if these cells are no header. {@code where} starts the message of a refusal. */
  static Optional<Columns> named(List<String> header, String where) {
    List<String> names =
        header.stream().map(cell -> Names.loosely(cell).replaceAll("[\\h_#\"-]", "")).toList();
    if (Collections.disjoint(names, PATHS) || Collections.disjoint(names, LABELS)) {
      return Optional.empty();
    }
    return Optional.of(
        new Columns(
            find(names, PATHS, where), find(names, LABELS, where), find(names, SPLITS, where)));
  }

  private static int find(List<String> names, List<String> known, String where) {
    List<String> wanted = names.contains(known.get(0)) ? known.subList(0, 1) : known;
    List<String> found = names.stream().filter(wanted::contains).toList();
    if (found.size() > 1) {
      throw new BadInputException(
          "%s: each of the columns %s could be the %s; name just one '%3$s'"
              .formatted(where, String.join(" and ", found), known.get(0)));
    }
    return found.isEmpty() ? -1 : names.indexOf(found.get(0));
  }
}
