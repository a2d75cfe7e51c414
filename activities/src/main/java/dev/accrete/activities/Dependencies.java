package dev.accrete.activities;

import dev.accrete.learner.model.Manifest;
import dev.accrete.learner.model.Retraction;
import dev.accrete.registry.Removals;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** The artifacts that versions need, found by reading their manifests once each. */
final class Dependencies {
  private final Storage storage;
  private final Map<String, Manifest> manifests = new HashMap<>();

  Dependencies(Storage storage) {
    this.storage = storage;
  }

  /** A manifest is always needed: traces read it, and a retraction finds its way through it. */
  Set<String> of(Removals.Holding version) {
    Set<String> digests = new TreeSet<>(Set.of(version.manifest()));
    if (version.extent() != Removals.Extent.REMOVED) {
      digests.addAll(manifest(version.manifest()).answering());
    }
    if (version.extent() == Removals.Extent.WHOLE) {
      Manifest manifest = manifest(version.manifest());
      digests.addAll(manifest.learning());
      Retraction.shares(manifest, this::manifest)
          .values()
          .forEach(share -> digests.addAll(List.of(share.with(), share.before())));
    }
    return digests;
  }

  private Manifest manifest(String digest) {
    return manifests.computeIfAbsent(digest, storage::manifest);
  }
}
