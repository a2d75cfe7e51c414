package dev.accrete.platform.maintenance;

import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.registry.Registry;
import dev.accrete.registry.audit.AuditChainVerifier;
import dev.accrete.registry.error.DamagedArtifactException;
import dev.accrete.registry.error.NotFoundException;
import dev.accrete.registry.lifecycle.RetentionRepository;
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
      List<String> problems,
      String installationHead) {}

  private final Registry registry;
  private final ObjectStorage storage;

  public ModelVerifier(Registry registry, ObjectStorage storage) {
    this.registry = registry;
    this.storage = storage;
  }

  public Report verify(String model, AuditChainVerifier.@Nullable Head earlier) {
    if (!registry.models().names().contains(model)) {
      registry
          .installation()
          .tombstone(model)
          .ifPresent(
              tombstone -> {
                throw new NotFoundException(
                    "Model '%s' was deleted by %s at %s. Its chain's head was %s"
                        .formatted(
                            model,
                            tombstone.actor(),
                            tombstone.at(),
                            tombstone.parsedDetails().path("head").asText()));
              });
    }
    registry.seals().seal(model);
    AuditChainVerifier.Result chain = registry.chainCheck().run(model, earlier);
    Set<String> problems = new LinkedHashSet<>(chain.problems());
    // A forged token could act on any model.
    AuditChainVerifier.Result installation = registry.installation().verify(null);
    if (!installation.problems().isEmpty()) {
      // Their details are not for an auditor of only this model.
      problems.add(
          "The tokens or the installation's own chain are not as recorded; 'accrete verify' with no model says how");
    }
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
                  problems.add(
                      damaged.get(key)
                          + (versions.isEmpty()
                              ? " (evaluation images)"
                              : " (versions " + versions.stream().boxed().toList() + ")"));
                }
              });
    }
    List<Integer> removed =
        registry.removals().holdings(model).stream()
            .filter(version -> version.extent() != RetentionRepository.Extent.WHOLE)
            .map(RetentionRepository.Holding::version)
            .toList();
    return new Report(
        model,
        problems.isEmpty(),
        chain.head().toString(),
        chain.head().number(),
        chain.predictions(),
        objects.size(),
        removed,
        List.copyOf(problems),
        installation.head().toString());
  }

  /** Checks only the installation's own chain, and the tokens. The report names no model. */
  public Report verifyInstallation(AuditChainVerifier.@Nullable Head earlier) {
    AuditChainVerifier.Result chain = registry.installation().verify(earlier);
    return new Report(
        "",
        chain.problems().isEmpty(),
        chain.head().toString(),
        chain.head().number(),
        0,
        0,
        List.of(),
        chain.problems(),
        chain.head().toString());
  }
}
