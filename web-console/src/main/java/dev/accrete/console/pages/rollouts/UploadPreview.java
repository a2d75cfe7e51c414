package dev.accrete.console.pages.rollouts;

import dev.accrete.console.http.AdmissionControl;
import dev.accrete.console.http.InputValidation;
import dev.accrete.console.http.Limits;
import dev.accrete.console.http.RequestBodies;
import dev.accrete.console.pages.Formats;
import dev.accrete.console.pages.Thumbnails;
import dev.accrete.learner.BadInputException;
import dev.accrete.learner.image.Picture;
import dev.accrete.learner.image.Pictures;
import dev.accrete.learner.source.Archive;
import dev.accrete.learner.source.Tree;
import dev.accrete.platform.intake.TaskUpload;
import dev.accrete.registry.store.ScratchSpace;
import io.micronaut.http.HttpRequest;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The classes in a dropped folder or archive. */
public final class UploadPreview {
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

  private static final String NAME = "The upload";
  private static final int THUMBNAILS_A_CLASS = 6;
  private static final int THUMBNAILS = 1_200;

  public final SortedMap<String, Found> classes = new TreeMap<>();
  public final List<Unreadable> unreadable = new ArrayList<>();

  public final Tree tree;

  private final Path archive;
  private final AdmissionControl.Ticket ticket;
  private final int thumbnailsAClass;

  /** Saves the request's zip file or tar stream in the folder, since it is read twice. */
  UploadPreview(
      HttpRequest<?> request, ScratchSpace.Folder folder, AdmissionControl.Ticket ticket) {
    this.archive = folder.path().resolve("archive");
    this.ticket = ticket;
    RequestBodies.save(request, archive);
    Set<List<String>> folders = new HashSet<>();
    Archive.forEach(
        archive, NAME, entry -> folders.add(entry.path().subList(0, entry.path().size() - 1)));
    this.tree = Tree.ofArchive(NAME, folders);
    long labels =
        folders.stream()
            .flatMap(
                path ->
                    tree.place(Stream.concat(path.stream(), Stream.of("file")).toList()).stream())
            .map(Tree.Place::label)
            .distinct()
            .count();
    if (labels > Limits.CLASSES) {
      throw Limits.exceeded(NAME, String.format(Locale.ROOT, "%,d classes", Limits.CLASSES));
    }
    this.thumbnailsAClass = (int) Math.min(THUMBNAILS_A_CLASS, THUMBNAILS / Math.max(1, labels));
  }

  /** Fills {@link #classes} and {@link #unreadable}. */
  UploadPreview survey() {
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
    tree.warnings().forEach(warning -> task.warn(InputValidation.printable(warning)));
    if (!unreadable.isEmpty()) {
      task.warn(
          "Left out, as unreadable: "
              + Formats.brief(unreadable.stream().map(Unreadable::name).toList()));
    }
  }

  private void read(Set<String> leftOut, Visitor visitor) {
    Archive.forEach(
        archive,
        NAME,
        entry ->
            tree.place(entry.path())
                .filter(place -> !leftOut.contains(place.label()))
                .ifPresent(place -> read(entry, place, visitor)));
  }

  private void read(Archive.Entry entry, Tree.Place place, Visitor visitor) {
    String label = InputValidation.label(place.label());
    String name = InputValidation.printable(entry.name());
    if (entry.size() <= Pictures.MAX_BYTES) {
      ticket.hold(entry.size());
    }
    try {
      byte[] bytes = entry.image();
      visitor.image(label, place.use() == Tree.Use.TRAINING, name, bytes, Pictures.decode(bytes));
    } catch (BadInputException e) {
      unreadable.add(new Unreadable(name, String.valueOf(e.getMessage())));
    }
  }
}
