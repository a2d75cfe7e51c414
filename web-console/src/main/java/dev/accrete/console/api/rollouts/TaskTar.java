package dev.accrete.console.api.rollouts;

import dev.accrete.common.BadInputException;
import dev.accrete.console.http.AdmissionControl;
import dev.accrete.console.http.InputValidation;
import dev.accrete.console.http.Limits;
import dev.accrete.console.http.RequestBodies;
import dev.accrete.console.http.TarUpload;
import dev.accrete.learner.backbone.BackboneFiles;
import dev.accrete.platform.intake.BackboneUpload;
import io.micronaut.http.HttpRequest;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;

/** Reads the tar stream of a task or a rebuild: each top folder holds one kind of file. */
final class TaskTar {
  private final Map<String, BiConsumer<List<String>, TarUpload.Entry>> folders =
      new LinkedHashMap<>();
  private final AdmissionControl.Ticket ticket;
  private final BackboneUpload backbone;
  private boolean optional;

  TaskTar(AdmissionControl.Ticket ticket, BackboneUpload backbone) {
    this.ticket = ticket;
    this.backbone = backbone;
  }

  /** {@code reader} is given each file under a top folder, with the rest of its path. */
  TaskTar folder(String name, BiConsumer<List<String>, TarUpload.Entry> reader) {
    folders.put(name, reader);
    return this;
  }

  /** Takes a body of no bytes for no files. Its headers cannot tell, if it comes in chunks. */
  TaskTar optional() {
    optional = true;
    return this;
  }

  void read(HttpRequest<?> request) {
    // Each file is written twice: as it comes, and into a pack for the store.
    ticket.expect(2 * request.getContentLength());
    try (TarUpload tar =
        RequestBodies.tar(
            request,
            Limits.UPLOAD_FILES,
            size -> {
              ticket.hold(size);
              ticket.spool(2 * size);
            })) {
      if (optional && tar.hasNoBytes()) {
        return;
      }
      for (TarUpload.Entry entry = tar.next(); entry != null; entry = tar.next()) {
        add(entry);
      }
    }
  }

  private void add(TarUpload.Entry entry) {
    List<String> path = entry.path();
    if (path.isEmpty()) {
      return;
    }
    List<String> rest = path.subList(1, path.size());
    BiConsumer<List<String>, TarUpload.Entry> reader = folders.get(path.get(0));
    if (reader != null) {
      reader.accept(rest, entry);
    } else if (path.get(0).equals("backbone")) {
      addBackboneFile(String.join("/", rest), entry);
    } else {
      throw new BadInputException(
          "The entry %s is not under %s/ or backbone/"
              .formatted(
                  InputValidation.quote(entry.name()), String.join("/, ", folders.keySet())));
    }
  }

  private void addBackboneFile(String name, TarUpload.Entry entry) {
    if (BackboneFiles.isPart(name)) {
      if (entry.size() > Limits.BACKBONE_FILE_BYTES) {
        throw Limits.exceeded(
            InputValidation.quote(entry.name()), (Limits.BACKBONE_FILE_BYTES >> 30) + " GiB");
      }
      ticket.spool(2 * entry.size());
      backbone.add(name, entry.content());
    }
  }
}
