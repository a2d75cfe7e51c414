package dev.accrete.platform.maintenance;

import dev.accrete.learner.model.Manifest;
import dev.accrete.learner.model.Retraction;
import dev.accrete.platform.storage.ImagePacks;
import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.registry.Registry;
import dev.accrete.registry.error.DamagedArtifactException;
import dev.accrete.registry.lifecycle.RetentionRepository;
import dev.accrete.registry.lifecycle.VersionRepository;
import dev.accrete.registry.store.ScratchSpace;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The artifacts that versions need, found by reading their manifests once each. */
final class ReachableArtifacts {
  /** An object of the bucket. */
  record Key(String folder, String digest) {}

  private final ObjectStorage storage;
  private final Map<String, Manifest> manifests = new HashMap<>();

  ReachableArtifacts(ObjectStorage storage) {
    this.storage = storage;
  }

  /** A manifest is always needed: traces read it, and a retraction finds its way through it. */
  Set<String> of(RetentionRepository.Holding version) {
    Set<String> digests = new TreeSet<>(Set.of(version.manifest()));
    if (version.extent() != RetentionRepository.Extent.REMOVED) {
      digests.addAll(manifest(version.manifest()).answering());
    }
    if (version.extent() == RetentionRepository.Extent.WHOLE) {
      Manifest manifest = manifest(version.manifest());
      digests.addAll(manifest.learning());
      Retraction.shares(manifest, this::manifest)
          .values()
          .forEach(share -> digests.addAll(share.files()));
    }
    return digests;
  }

  private Manifest manifest(String digest) {
    return manifests.computeIfAbsent(digest, storage::manifest);
  }

  /** Each object, with the versions that need it. A listing that cannot be read is a problem. */
  Map<Key, Set<Integer>> ofModel(Registry registry, String model, Set<String> problems) {
    Map<VersionRepository.EvaluationImages, List<Key>> images = new HashMap<>();
    Map<Key, Set<Integer>> needed = new LinkedHashMap<>();
    for (RetentionRepository.Holding version : registry.removals().holdings(model)) {
      List<Key> keys = new ArrayList<>();
      try {
        of(version).forEach(digest -> keys.add(new Key(ObjectStorage.KEPT, digest)));
        for (VersionRepository.EvaluationImages set :
            registry.versions().evaluationImages(model, version.version())) {
          keys.addAll(images.computeIfAbsent(set, this::objectsOf));
        }
      } catch (DamagedArtifactException | IllegalArgumentException e) {
        problems.add(e.getMessage() + " (version " + version.version() + ")");
      }
      keys.forEach(
          key -> needed.computeIfAbsent(key, unused -> new TreeSet<>()).add(version.version()));
    }
    return needed;
  }

  private List<Key> objectsOf(VersionRepository.EvaluationImages set) {
    try (ScratchSpace.Folder folder = storage.newFolder()) {
      List<String> packs =
          new ImagePacks(storage.evaluation(set.rollout(), folder), set.index()).packs();
      return Stream.concat(Stream.of(set.index()), packs.stream())
          .map(digest -> new Key(ObjectStorage.EVALUATION + set.rollout() + "/", digest))
          .toList();
    }
  }
}
