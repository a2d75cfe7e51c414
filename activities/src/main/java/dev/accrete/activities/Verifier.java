package dev.accrete.activities;

import dev.accrete.registry.ChainCheck;
import dev.accrete.registry.Registry;
import dev.accrete.registry.Removals;
import dev.accrete.registry.Version;
import dev.accrete.registry.Versions;
import dev.accrete.registry.store.DamagedArtifactException;
import dev.accrete.registry.store.Scratch;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Checks a model's audit chain, and the bytes of every object that its versions need. */
public final class Verifier {
  /**
   * What was checked, and what is wrong.
   *
   * @param head keep it elsewhere: a later check can then tell a chain that was cut or rewritten
   * @param removed versions whose artifacts an audited gc took
   */
  public record Report(
      String model,
      boolean ok,
      String head,
      long events,
      long predictions,
      int artifacts,
      List<Integer> removed,
      List<String> problems) {}

  /** An object of the bucket. */
  private record Key(String folder, String digest) {}

  private final Registry registry;
  private final Storage storage;

  public Verifier(Platform platform) {
    this.registry = platform.registry();
    this.storage = platform.storage();
  }

  public Report verify(String model, ChainCheck.@Nullable Head earlier) {
    registry.seals().seal(model);
    ChainCheck.Result chain = registry.chainCheck().run(model, earlier);
    Set<String> problems = new LinkedHashSet<>(chain.problems());
    Set<Key> objects = needed(model, problems).keySet();
    Map<Key, String> damaged = new LinkedHashMap<>();
    for (Key key : objects) {
      try {
        storage.check(key.folder(), key.digest());
      } catch (DamagedArtifactException e) {
        damaged.put(key, e.getMessage());
      }
    }
    if (!damaged.isEmpty()) {
      // Asked again, since a gc may have run meanwhile.
      needed(model, problems)
          .forEach(
              (key, versions) -> {
                if (damaged.containsKey(key)) {
                  problems.add(damaged.get(key) + " (versions " + versions + ")");
                }
              });
    }
    List<Integer> removed =
        registry.versions().all(model).stream()
            .filter(Version::removed)
            .map(Version::number)
            .toList();
    return new Report(
        model,
        problems.isEmpty(),
        chain.head().toString(),
        chain.head().number(),
        chain.predictions(),
        objects.size(),
        removed,
        List.copyOf(problems));
  }

  /** The keys of the objects that a model's versions need. */
  List<String> keys(String model, Set<String> problems) {
    return needed(model, problems).keySet().stream()
        .map(key -> key.folder() + key.digest())
        .toList();
  }

  /** Each object, with the versions that need it. A listing that cannot be read is a problem. */
  private Map<Key, Set<Integer>> needed(String model, Set<String> problems) {
    Dependencies dependencies = new Dependencies(storage);
    Map<Versions.EvaluationImages, List<Key>> images = new HashMap<>();
    Map<Key, Set<Integer>> needed = new LinkedHashMap<>();
    for (Removals.Holding version : registry.removals().holdings(model)) {
      List<Key> keys = new ArrayList<>();
      try {
        dependencies.of(version).forEach(digest -> keys.add(new Key(Storage.KEPT, digest)));
        for (Versions.EvaluationImages set :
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

  private List<Key> objectsOf(Versions.EvaluationImages set) {
    try (Scratch.Folder folder = storage.newFolder()) {
      List<String> packs =
          new ImagePacks(storage.evaluation(set.rollout(), folder), set.index()).packs();
      return Stream.concat(Stream.of(set.index()), packs.stream())
          .map(digest -> new Key(Storage.EVALUATION + set.rollout() + "/", digest))
          .toList();
    }
  }
}
