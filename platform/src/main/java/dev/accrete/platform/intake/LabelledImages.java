package dev.accrete.platform.intake;

import static java.util.Objects.requireNonNull;

import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.registry.Registry;
import dev.accrete.registry.lifecycle.TaskLabelRepository.Labelled;
import dev.accrete.registry.model.TaskLabel;
import dev.accrete.registry.model.Version;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/**
 * Makes a task of the kept images that have a true label, and that the live version has not
 * learned.
 */
public final class LabelledImages {

  /** One image in so many is set aside, so that gates have something to judge by. */
  private static final int EVALUATED = 5;

  /** A smaller class needs all its images for training. */
  private static final int SMALLEST_EVALUATED = 3;

  private final Registry registry;
  private final ObjectStorage storage;

  public LabelledImages(Registry registry, ObjectStorage storage) {
    this.registry = registry;
    this.storage = storage;
  }

  /** Without those that gc has removed, and with each label under its class's present name. */
  public List<TaskLabel> unlearned(String model) {
    List<Labelled> labelled = registry.taskLabels().unlearned(model);
    if (labelled.isEmpty()) {
      return List.of();
    }
    Set<String> stored =
        storage.inputs(model).present(labelled.stream().map(Labelled::input).toList());
    List<Version> edits = edits(model);
    Map<String, List<Labelled>> classes = new TreeMap<>();
    labelled.stream()
        .filter(each -> stored.contains(each.input()))
        .forEach(
            each ->
                presentName(each, edits)
                    .ifPresent(
                        name ->
                            classes.computeIfAbsent(name, unused -> new ArrayList<>()).add(each)));
    List<TaskLabel> labels = new ArrayList<>();
    classes.forEach(
        (name, images) -> {
          for (int i = 0; i < images.size(); i++) {
            Labelled image = images.get(i);
            labels.add(
                new TaskLabel(
                    image.prediction(),
                    image.input(),
                    name,
                    image.reporter(),
                    images.size() >= SMALLEST_EVALUATED && i % EVALUATED == 0));
          }
        });
    return labels;
  }

  public void addTo(TaskUpload task, String model) {
    List<TaskLabel> labels = unlearned(model);

    for (TaskLabel label : labels) {
      (label.evaluation() ? task.evaluation() : task.training())
          .add(
              label.label(),
              "prediction " + label.prediction(),
              storage.inputs(model).get(label.input()));
    }
    task.labelledFrom(labels);
  }

  /** The live version and its ancestors that changed the classes, oldest first. */
  private List<Version> edits(String model) {
    return Version.liveLine(registry.versions().all(model)).stream()
        .filter(version -> version.edit() != null)
        .toList();
  }

  private static Optional<String> presentName(Labelled image, List<Version> edits) {
    Optional<String> name = Optional.of(image.label());
    for (Version version : edits) {
      if (version.createdAt().isAfter(image.at())) {
        name = name.flatMap(requireNonNull(version.edit())::apply);
      }
    }
    return name;
  }
}
