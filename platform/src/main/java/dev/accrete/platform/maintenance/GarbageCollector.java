package dev.accrete.platform.maintenance;

import static java.util.Objects.requireNonNull;

import dev.accrete.api.model.GcView.Loss;
import dev.accrete.common.Digests;
import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.registry.error.ConflictException;
import dev.accrete.registry.error.DamagedArtifactException;
import dev.accrete.registry.lifecycle.AliasRepository;
import dev.accrete.registry.lifecycle.ImageRetention;
import dev.accrete.registry.lifecycle.ModelRepository;
import dev.accrete.registry.lifecycle.RetentionRepository;
import dev.accrete.registry.lifecycle.RetentionRepository.Holding;
import dev.accrete.registry.model.Author;
import dev.accrete.registry.prediction.ReviewQueue;
import dev.accrete.registry.prediction.TrueLabelRepository;
import dev.accrete.registry.store.ArtifactWriteLog;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Removes the artifacts and the images that no kept version needs. */
public final class GarbageCollector {

  /** {@code digest} is the same for two plans that remove the same things. */
  public record Plan(
      List<Loss> models,
      SortedMap<String, Long> artifacts,
      long bytes,
      List<String> warnings,
      String digest) {}

  private record Share(String model, List<Holding> versions, UnneededImages images) {}

  private final AliasRepository aliases;
  private final ArtifactWriteLog artifactWrites;
  private final ModelRepository modelRepository;
  private final RetentionRepository retentionRepository;
  private final ReviewQueue reviews;
  private final TrueLabelRepository trueLabels;
  private final ObjectStorage storage;
  private final ReachableArtifacts dependencies;
  private final RetentionRepository.Rule rule;
  private final Instant horizon;
  private final List<String> models;
  private final List<Share> shares = new ArrayList<>();
  private final Set<String> warnings = new LinkedHashSet<>();
  private final SortedMap<String, Long> artifacts;

  /** Makes a plan for one model or for all, and changes nothing. */
  public GarbageCollector(
      AliasRepository aliases,
      ArtifactWriteLog artifactWrites,
      ModelRepository modelRepository,
      RetentionRepository retentionRepository,
      ReviewQueue reviews,
      TrueLabelRepository trueLabels,
      ObjectStorage storage,
      @Nullable String model,
      RetentionRepository.Rule rule) {
    this(
        aliases,
        artifactWrites,
        modelRepository,
        retentionRepository,
        reviews,
        trueLabels,
        storage,
        rule,
        model == null ? modelRepository.names() : List.of(model));
  }

  /** A plan that takes nothing from any model: only the artifacts that none of them needs. */
  static GarbageCollector ofUnneeded(
      AliasRepository aliases,
      ArtifactWriteLog artifactWrites,
      ModelRepository modelRepository,
      RetentionRepository retentionRepository,
      ReviewQueue reviews,
      TrueLabelRepository trueLabels,
      ObjectStorage storage) {
    return new GarbageCollector(
        aliases,
        artifactWrites,
        modelRepository,
        retentionRepository,
        reviews,
        trueLabels,
        storage,
        new RetentionRepository.Rule(0, Instant.EPOCH),
        List.of());
  }

  private GarbageCollector(
      AliasRepository aliases,
      ArtifactWriteLog artifactWrites,
      ModelRepository modelRepository,
      RetentionRepository retentionRepository,
      ReviewQueue reviews,
      TrueLabelRepository trueLabels,
      ObjectStorage storage,
      RetentionRepository.Rule rule,
      List<String> models) {
    this.aliases = aliases;
    this.artifactWrites = artifactWrites;
    this.modelRepository = modelRepository;
    this.retentionRepository = retentionRepository;
    this.reviews = reviews;
    this.trueLabels = trueLabels;
    this.storage = storage;
    this.dependencies = new ReachableArtifacts(storage);
    this.rule = rule;
    // Before the versions are read: what is older than this is in one of them, or never will be.
    this.horizon = artifactWrites.horizon();
    this.models = models;
    Map<UUID, Long> rolloutSizes = models.isEmpty() ? Map.of() : storage.rolloutSizes();
    for (String model : models) {
      RetentionRepository.Plan versions = retentionRepository.plan(model, rule);
      Share share = share(model, versions.leaving(), rolloutSizes);
      if (!share.versions().isEmpty() || !share.images().isEmpty()) {
        shares.add(share);
      }
      warn(model, versions);
    }
    this.artifacts = new TreeMap<>(storage.keptSizes());
    artifacts.keySet().retainAll(artifactWrites.before(horizon));
    artifacts.keySet().removeAll(needed(shares));
  }

  public Plan plan() {
    return describe(shares, artifacts);
  }

  /** Carries out as much of the plan as still holds, and gives that. */
  public Plan collect(Author author) {
    AtomicReference<Plan> done = new AtomicReference<>();
    if (!artifactWrites.unlessHeld(() -> done.set(remove(author)))) {
      throw new ConflictException(
          "A backup, restore, export or import is running; try again after it");
    }
    return requireNonNull(done.get());
  }

  private Plan remove(Author author) {
    if (shares.isEmpty() && !artifacts.isEmpty()) {
      models.forEach(model -> retentionRepository.removeLeftovers(model, artifacts.size(), author));
    }
    List<Share> taken = shares.stream().map(share -> take(share, author)).toList();
    Set<String> needed = needed(List.of());
    SortedMap<String, Long> deleted = new TreeMap<>();
    artifacts.forEach(
        (digest, size) -> {
          if (!needed.contains(digest)
              && artifactWrites.delete(digest, horizon, () -> storage.deleteKept(digest))) {
            deleted.put(digest, size);
          }
        });
    return describe(taken, deleted);
  }

  private Share take(Share share, Author author) {
    ImageRetention retention = retentionRepository.images();
    UnneededImages images = share.images().confirmed(retention, rule.since(), share.versions());
    List<Holding> removed =
        retentionRepository.remove(
            share.model(), rule, share.versions(), images.unused().size(), author);
    return new Share(
        share.model(),
        removed,
        images.delete(retentionRepository, reviews, trueLabels, storage, rule.since(), author));
  }

  private Share share(String model, List<Holding> leaving, Map<UUID, Long> rolloutSizes) {
    return new Share(
        model,
        leaving,
        UnneededImages.find(
            retentionRepository.images(),
            model,
            storage.inputs(model).list(),
            rolloutSizes,
            rule.since(),
            leaving));
  }

  private void warn(String model, RetentionRepository.Plan plan) {
    Set<Integer> leaving =
        plan.leaving().stream().map(Holding::version).collect(Collectors.toSet());
    Set<Integer> gone =
        retentionRepository.holdings(model).stream()
            .filter(version -> version.extent() == RetentionRepository.Extent.REMOVED)
            .map(Holding::version)
            .collect(Collectors.toSet());
    SortedMap<Integer, List<Integer>> withdrawn = plan.withdrawn();
    withdrawn.forEach(
        (task, versions) -> {
          List<Integer> going = versions.stream().filter(leaving::contains).toList();
          if (!going.isEmpty()) {
            warnings.add(
                "The withdrawn task %d of '%s' goes for good, with the versions %s. No rollback can return to them, and their predictions can be traced but not replayed. To keep one, pin it"
                    .formatted(task, model, going));
          }
          List<Integer> staying =
              versions.stream()
                  .filter(version -> !gone.contains(version) && !leaving.contains(version))
                  .toList();
          if (!staying.isEmpty()) {
            warnings.add(
                "What the withdrawn task %d of '%s' learned stays in the versions %s, which are pinned, aliased or in use"
                    .formatted(task, model, staying));
          }
        });
    aliases
        .rollbackTarget(model)
        .filter(leaving::contains)
        .filter(target -> withdrawn.values().stream().noneMatch(held -> held.contains(target)))
        .ifPresent(
            target ->
                warnings.add(
                    "A rollback of '%s' needs version %d, which this plan removes. To keep it, keep the last 2 versions or more"
                        .formatted(model, target)));
  }

  /** Models share backbones and projections, so every model has a say. */
  private Set<String> needed(List<Share> planned) {
    Set<String> needed = new HashSet<>();
    for (String model : modelRepository.names()) {
      Map<Integer, Holding> versions = new HashMap<>();
      retentionRepository
          .holdings(model)
          .forEach(version -> versions.put(version.version(), version));
      planned.stream()
          .filter(share -> share.model().equals(model))
          .flatMap(share -> share.versions().stream())
          .forEach(version -> versions.put(version.version(), version));
      for (Holding version : versions.values()) {
        try {
          dependencies.forEach(version, needed::add);
        } catch (DamagedArtifactException e) {
          warnings.add(
              "%s. Nobody can tell what version %d of '%s' needs, so no artifact is removed"
                  .formatted(e.getMessage(), version.version(), model));
          needed.addAll(artifacts.keySet());
        }
      }
    }
    return needed;
  }

  private Plan describe(List<Share> shares, SortedMap<String, Long> artifacts) {
    long bytes =
        artifacts.values().stream().mapToLong(Long::longValue).sum()
            + shares.stream().mapToLong(share -> share.images().bytes()).sum();
    return new Plan(
        shares.stream()
            .map(
                share ->
                    new Loss(
                        share.model(),
                        leftAs(share, RetentionRepository.Extent.REMOVED),
                        leftAs(share, RetentionRepository.Extent.REPLAYABLE),
                        share.images().inputs(),
                        List.copyOf(share.images().rollouts().keySet())))
            .toList(),
        artifacts,
        bytes,
        List.copyOf(warnings),
        Digests.ofTexts(List.of(shares.toString(), artifacts.toString())));
  }

  private static List<Integer> leftAs(Share share, RetentionRepository.Extent extent) {
    return share.versions().stream()
        .filter(version -> version.extent() == extent)
        .map(Holding::version)
        .toList();
  }
}
