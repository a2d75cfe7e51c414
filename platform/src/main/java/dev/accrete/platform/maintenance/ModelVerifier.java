package dev.accrete.platform.maintenance;

import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.registry.Registry;
import dev.accrete.registry.audit.AuditChainVerifier;
import dev.accrete.registry.error.DamagedArtifactException;
import dev.accrete.registry.model.Version;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Checks a model's audit chain, and the bytes of every object that its versions need. */
public final class ModelVerifier {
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

  private final Registry registry;
  private final ObjectStorage storage;

  public ModelVerifier(Registry registry, ObjectStorage storage) {
    this.registry = registry;
    this.storage = storage;
  }

  public Report verify(String model, AuditChainVerifier.@Nullable Head earlier) {
    registry.seals().seal(model);
    AuditChainVerifier.Result chain = registry.chainCheck().run(model, earlier);
    Set<String> problems = new LinkedHashSet<>(chain.problems());
    Set<ReachableArtifacts.Key> objects =
        new ReachableArtifacts(storage).ofModel(registry, model, problems).keySet();
    Map<ReachableArtifacts.Key, String> damaged = new LinkedHashMap<>();
    for (ReachableArtifacts.Key key : objects) {
      try {
        storage.check(key.folder(), key.digest());
      } catch (DamagedArtifactException e) {
        damaged.put(key, e.getMessage());
      }
    }
    if (!damaged.isEmpty()) {
      // Asked again, since a gc may have run meanwhile.
      new ReachableArtifacts(storage)
          .ofModel(registry, model, problems)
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
}
