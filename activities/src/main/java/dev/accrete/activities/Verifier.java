package dev.accrete.activities;

import dev.accrete.registry.ChainCheck;
import dev.accrete.registry.Registry;
import dev.accrete.registry.Version;
import dev.accrete.registry.store.DamagedArtifactException;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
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
    Set<Dependencies.Key> objects =
        new Dependencies(storage).ofModel(registry, model, problems).keySet();
    Map<Dependencies.Key, String> damaged = new LinkedHashMap<>();
    for (Dependencies.Key key : objects) {
      try {
        storage.check(key.folder(), key.digest());
      } catch (DamagedArtifactException e) {
        damaged.put(key, e.getMessage());
      }
    }
    if (!damaged.isEmpty()) {
      // Asked again, since a gc may have run meanwhile.
      new Dependencies(storage)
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
