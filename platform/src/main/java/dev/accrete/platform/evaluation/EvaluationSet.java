package dev.accrete.platform.evaluation;

import static java.util.Objects.requireNonNull;

import dev.accrete.learner.image.LabelledImage;
import dev.accrete.learner.model.Manifest;
import dev.accrete.platform.storage.ImagePacks;
import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.registry.lifecycle.VersionRepository;
import dev.accrete.registry.model.Version;
import dev.accrete.registry.store.ScratchSpace;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The evaluation images of all a version's tasks, under the names that their classes have in it. An
 * image that came with several tasks counts for the first of them only.
 */
public final class EvaluationSet {

  private final List<LabelledImage> images = new ArrayList<>();
  private final Map<String, String> files = new HashMap<>();

  /** The images' bytes can be read for as long as {@code copies} is open. */
  public EvaluationSet(
      VersionRepository versions,
      ObjectStorage storage,
      String model,
      Version version,
      ScratchSpace.Folder copies) {
    Manifest manifest = storage.manifest(version.manifest());
    Set<String> classes = Set.copyOf(version.classes());
    Set<List<String>> seen = new HashSet<>();
    for (VersionRepository.EvaluationImages set :
        versions.evaluationImages(model, version.number())) {
      ImagePacks packs = new ImagePacks(storage.evaluation(set.rollout(), copies), set.index());
      packs.names().forEach(files::putIfAbsent);
      List<LabelledImage> fresh =
          packs.images().stream()
              .flatMap(
                  image ->
                      manifest.presentName(set.task(), image.label()).map(image::labelled).stream())
              .filter(image -> classes.contains(image.label()))
              .filter(image -> !seen.contains(List.of(image.label(), image.digest())))
              .toList();
      fresh.forEach(image -> seen.add(List.of(image.label(), image.digest())));
      images.addAll(fresh);
    }
  }

  public List<LabelledImage> images() {
    return images;
  }

  /** The name that an image came under. */
  public String file(String digest) {
    return requireNonNull(files.get(digest));
  }
}
