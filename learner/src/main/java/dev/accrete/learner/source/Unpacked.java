package dev.accrete.learner.source;

import dev.accrete.learner.BadInputException;
import dev.accrete.learner.image.LabelledFile;
import dev.accrete.learner.image.Pictures;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.commons.io.FileUtils;

/** An archive's files in a private temporary folder, under numbers and never under their names. */
final class Unpacked implements AutoCloseable {
  private record Copy(List<String> path, Path file) {}

  private final Path folder;
  private final Thread atExit = new Thread(this::delete);

  Unpacked() {
    try {
      folder = Files.createTempDirectory("accrete-source-");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    Runtime.getRuntime().addShutdownHook(atExit);
  }

  void fill(Path archive, Source source) {
    List<Copy> copies = new ArrayList<>();
    Archive.forEach(
        archive, archive.toString(), entry -> copies.add(copy(archive, entry, copies.size())));
    copies.sort(Comparator.comparing(copy -> String.join("/", copy.path())));
    Tree tree =
        Tree.ofArchive(
            archive.toString(),
            copies.stream()
                .map(copy -> copy.path().subList(0, copy.path().size() - 1))
                .collect(Collectors.toSet()));
    tree.warnings().forEach(source::warn);
    for (Copy copy : copies) {
      tree.place(copy.path())
          .ifPresent(
              place ->
                  source
                      .part(place.use())
                      .add(
                          new LabelledFile(
                              place.label(),
                              copy.file(),
                              archive + "/" + String.join("/", copy.path()))));
    }
    copies.stream()
        .filter(copy -> tree.place(copy.path()).isEmpty())
        .forEach(copy -> source.passOver(archive + "/" + String.join("/", copy.path())));
  }

  private Copy copy(Path archive, Archive.Entry entry, int number) {
    Path file = folder.resolve(Integer.toString(number));
    try (RandomAccessFile out = new RandomAccessFile(file.toFile(), "rw")) {
      if (entry.size() > Pictures.MAX_BYTES) {
        out.setLength(entry.size()); // a hole, which is refused by its size if it is ever used
      } else {
        out.write(entry.image());
      }
      return new Copy(entry.path(), file);
    } catch (BadInputException e) {
      throw new BadInputException(archive + "/" + entry.name() + ": " + e.getMessage(), e);
    } catch (IOException e) {
      throw new UncheckedIOException(
          "cannot unpack " + archive + " in " + folder + ": " + e.getMessage(), e);
    }
  }

  private void delete() {
    FileUtils.deleteQuietly(folder.toFile());
  }

  @Override
  public void close() {
    delete();
    try {
      Runtime.getRuntime().removeShutdownHook(atExit);
    } catch (IllegalStateException alreadyLeaving) {
      // The hook finds nothing left.
    }
  }
}
