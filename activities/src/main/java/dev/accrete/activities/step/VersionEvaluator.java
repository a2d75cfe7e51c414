package dev.accrete.activities.step;

import static java.util.Objects.requireNonNull;

import dev.accrete.learner.Evaluation;
import dev.accrete.learner.Progress;
import dev.accrete.learner.artifact.Json;
import dev.accrete.learner.image.ImageSet;
import dev.accrete.learner.image.LabelledImage;
import dev.accrete.learner.model.Backbones;
import dev.accrete.learner.model.Classifier;
import dev.accrete.learner.model.Shard;
import dev.accrete.platform.serving.EvaluationCounter;
import dev.accrete.platform.storage.ImagePacks;
import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.registry.Registry;
import dev.accrete.registry.lifecycle.VersionRepository;
import dev.accrete.registry.model.EvaluationCounts;
import dev.accrete.registry.model.Version;
import dev.accrete.registry.store.ScratchSpace;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** A version's evaluation on the images of all its tasks, shard by shard. */
public final class VersionEvaluator {
  /** One shard's counts. The parent's are there only if its stored ones will not do. */
  private record Share(Evaluation own, int parentCorrect) {}

  private final Registry registry;
  private final ObjectStorage storage;
  private final Backbones backbones;
  private final VersionRepository versions;
  private final String model;
  private final Version version;
  private final List<LabelledImage> images = new ArrayList<>();

  /** An image that came with several tasks counts for the first of them only. */
  public VersionEvaluator(
      Registry registry,
      ObjectStorage storage,
      Backbones backbones,
      String model,
      int number,
      ScratchSpace.Folder copies) {
    this.registry = registry;
    this.storage = storage;
    this.backbones = backbones;
    this.versions = registry.versions();
    this.model = model;
    this.version = versions.get(model, number);
    Set<String> classes = Set.copyOf(version.classes());
    Set<List<String>> seen = new HashSet<>();
    for (VersionRepository.EvaluationImages set : versions.evaluationImages(model, number)) {
      List<LabelledImage> fresh =
          new ImagePacks(storage.evaluation(set.rollout(), copies), set.index())
              .images().stream()
                  .filter(image -> classes.contains(image.label()))
                  .filter(image -> !seen.contains(List.of(image.label(), image.digest())))
                  .toList();
      fresh.forEach(image -> seen.add(List.of(image.label(), image.digest())));
      images.addAll(fresh);
    }
  }

  public List<Shard> shards() {
    return Shard.over(images.size());
  }

  /** Stages one shard's counts, for {@link #record}. */
  public String stage(Shard shard, RunningStep step) {
    return step.staging().put(Json.write(share(shard, step::reportImages)));
  }

  /** Stores the counts over all shards, and first makes those that are not {@code done}. */
  public void record(Function<Shard, Optional<String>> done, RunningStep step) {
    if (images.isEmpty()) {
      String warning =
          "No evaluation image is of a class that version " + version.number() + " knows";
      registry.rollouts().warn(step.rollout().id(), List.of(warning));
      return;
    }
    List<Share> shares =
        shards().stream()
            .map(
                shard ->
                    done.apply(shard)
                        .map(digest -> Json.read(step.staging().bytes(digest), Share.class))
                        .orElseGet(
                            () -> share(shard, shard.within(step::reportImages, images.size()))))
            .toList();
    EvaluationCounts counts =
        EvaluationCounter.counts(
            storage.manifest(version.manifest()),
            Evaluation.sumOf(shares.stream().map(Share::own).toList()));
    if (!old(images).isEmpty()) {
      counts =
          counts.againstParent(
              parentsStoredCount()
                  .orElseGet(() -> shares.stream().mapToInt(Share::parentCorrect).sum()));
    }
    versions.recordEvaluation(model, version.number(), counts);
  }

  private Share share(Shard shard, Progress progress) {
    List<LabelledImage> some = images.subList(shard.from(), shard.to());
    List<LabelledImage> old = old(some);
    return new Share(
        evaluate(version, some, progress),
        old.isEmpty() || parentsStoredCount().isPresent()
            ? 0
            : evaluate(parent(), old, progress).correct());
  }

  /**
   * A drop on old classes means something only if both versions saw the same images. The parent's
   * own are among these, so as many means the same.
   */
  private Optional<Integer> parentsStoredCount() {
    return versions
        .evaluation(model, parent().number())
        .filter(stored -> stored.images() == old(images).size())
        .map(EvaluationCounts::correct);
  }

  /** Those of the images that the version is held against its parent on. */
  private List<LabelledImage> old(List<LabelledImage> some) {
    if (version.parent() == null || version.retracted() != null) {
      return List.of();
    }
    Set<String> known = Set.copyOf(parent().classes());
    return some.stream().filter(image -> known.contains(image.label())).toList();
  }

  private Version parent() {
    return versions.get(model, requireNonNull(version.parent()));
  }

  private Evaluation evaluate(Version judged, List<LabelledImage> some, Progress progress) {
    try (Classifier classifier =
        new Classifier(backbones, storage.kept(), storage.manifest(judged.manifest()))) {
      return classifier.evaluate(ImageSet.of(some), progress);
    }
  }
}
