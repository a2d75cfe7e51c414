package dev.accrete.platform.evaluation;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import dev.accrete.learner.image.LabelledImage;
import dev.accrete.learner.model.Manifest;
import dev.accrete.platform.storage.ImagePacks;
import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.registry.Registry;
import dev.accrete.registry.lifecycle.ImageHashRepository;
import dev.accrete.registry.lifecycle.VersionRepository;
import dev.accrete.registry.model.Version;
import dev.accrete.registry.store.ScratchSpace;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The evaluation images of all a version's tasks, under the names that their classes have in it.
 * The same pixels count once, and an image that a task of its class trained on does not count. One
 * that was learned as another class does, or a task could hide the class that it steals.
 */
public final class EvaluationSet {
  private final List<LabelledImage> images = new ArrayList<>();
  private final Map<String, String> files = new HashMap<>();
  private final List<String> warnings = new ArrayList<>();

  /** The images' bytes can be read for as long as {@code copies} is open. */
  public EvaluationSet(
      Registry registry,
      ObjectStorage storage,
      String model,
      Version version,
      ScratchSpace.Folder copies) {
    Manifest manifest = storage.manifest(version.manifest());
    List<LabelledImage> all = ofTasks(registry.versions(), storage, model, version, copies);
    ImageHashRepository hashes = registry.imageHashes();
    // A task of format 1 has no hashes, so its images are known by their files alone.
    Map<Long, Long> pixelsOfFile = new HashMap<>();
    hashes.forEach(
        model,
        version.number(),
        false,
        (hash, task) -> pixelsOfFile.put(hash.file(), hash.pixels()));
    ToLongFunction<LabelledImage> identity =
        image -> {
          long file = ImageHashRepository.Hash.ofDigest(image.digest());
          return pixelsOfFile.getOrDefault(file, file);
        };
    Set<Long> wanted = all.stream().map(identity::applyAsLong).collect(Collectors.toSet());
    SetMultimap<Long, Integer> trainedBy = HashMultimap.create();
    hashes.forEach(
        model,
        version.number(),
        true,
        (hash, task) ->
            Stream.of(hash.file(), hash.pixels())
                .filter(wanted::contains)
                .forEach(image -> trainedBy.put(image, task)));
    SetMultimap<String, Integer> tasksOfClass = HashMultimap.create();
    manifest
        .tasks()
        .forEach(
            task ->
                manifest.classesOf(task).forEach(label -> tasksOfClass.put(label, task.number())));

    Set<List<Object>> seen = new HashSet<>();
    List<LabelledImage> trained = new ArrayList<>();
    List<LabelledImage> repeated = new ArrayList<>();
    for (LabelledImage image : all) {
      long pixels = identity.applyAsLong(image);
      if (!Collections.disjoint(trainedBy.get(pixels), tasksOfClass.get(image.label()))) {
        trained.add(image);
      } else if (seen.add(List.of(image.label(), pixels))) {
        images.add(image);
      } else {
        repeated.add(image);
      }
    }
    warnOf(trained, "are also training images, and do not count");
    warnOf(repeated, "are copies of others, and count once");
  }

  public List<LabelledImage> images() {
    return images;
  }

  /** The name that an image came under. */
  public String file(String digest) {
    return requireNonNull(files.get(digest));
  }

  /** What was left out, for people. */
  public List<String> warnings() {
    return warnings;
  }

  /** Each task may well come with the same files, which is not worth a warning. */
  private List<LabelledImage> ofTasks(
      VersionRepository versions,
      ObjectStorage storage,
      String model,
      Version version,
      ScratchSpace.Folder copies) {
    Manifest manifest = storage.manifest(version.manifest());
    Set<String> classes = Set.copyOf(version.classes());
    Set<List<String>> seen = new HashSet<>();
    List<LabelledImage> all = new ArrayList<>();
    for (VersionRepository.EvaluationImages set :
        versions.evaluationImages(model, version.number())) {
      ImagePacks packs = new ImagePacks(storage.evaluation(set.rollout(), copies), set.index());
      packs.names().forEach(files::putIfAbsent);
      List<LabelledImage> fresh =
          packs.images().stream()
              .flatMap(
                  image ->
                      manifest.presentName(set.task(), image.label()).map(image::labelled).stream())
              .filter(
                  image ->
                      classes.contains(image.label())
                          && !seen.contains(List.of(image.label(), image.digest())))
              .toList();
      fresh.forEach(image -> seen.add(List.of(image.label(), image.digest())));
      all.addAll(fresh);
    }
    return all;
  }

  private void warnOf(List<LabelledImage> leftOut, String why) {
    if (!leftOut.isEmpty()) {
      warnings.add(
          "%d of the evaluation images, such as '%s', %s"
              .formatted(leftOut.size(), file(leftOut.get(0).digest()), why));
    }
  }
}
