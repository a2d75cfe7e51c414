package dev.accrete.activities.step;

import static java.util.Objects.requireNonNull;

import dev.accrete.learner.Evaluation;
import dev.accrete.learner.Progress;
import dev.accrete.learner.artifact.Json;
import dev.accrete.learner.confidence.Judgement;
import dev.accrete.learner.image.ImageSet;
import dev.accrete.learner.image.LabelledImage;
import dev.accrete.learner.model.Backbones;
import dev.accrete.learner.model.Classifier;
import dev.accrete.learner.model.Shard;
import dev.accrete.platform.evaluation.EvaluationCounter;
import dev.accrete.platform.evaluation.EvaluationCounter.Judged;
import dev.accrete.platform.evaluation.EvaluationSet;
import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.registry.Registry;
import dev.accrete.registry.lifecycle.VersionRepository;
import dev.accrete.registry.model.EvaluationCounts;
import dev.accrete.registry.model.Version;
import dev.accrete.registry.store.ScratchSpace;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A version's evaluation on the images of all its tasks, shard by shard. */
public final class VersionEvaluator {

  /**
   * One shard's counts.
   *
   * @param parentCorrect measured only if the parent's stored counts will not do
   * @param judged null if the first release staged the shard
   */
  private record Share(Evaluation own, int parentCorrect, @Nullable List<Judged> judged) {}

  private static final int STORED_MISTAKES = 200;

  private final Registry registry;
  private final ObjectStorage storage;
  private final Backbones backbones;
  private final VersionRepository versions;
  private final String model;
  private final Version version;
  private final EvaluationSet set;
  private final List<LabelledImage> images;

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
    this.set = new EvaluationSet(versions, storage, model, version, copies);
    this.images = set.images();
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
            Evaluation.sumOf(shares.stream().map(Share::own).toList()),
            shares.stream()
                .map(Share::judged)
                .filter(Objects::nonNull)
                .flatMap(List::stream)
                .toList(),
            registry.policies().get(model).unknownRate(),
            STORED_MISTAKES);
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
    List<Judged> judged = judge(version, some, progress);
    return new Share(
        Judgement.count(judged.stream().map(Judged::judgement).toList()),
        old.isEmpty() || parentsStoredCount().isPresent() ? 0 : parentsCorrect(old, progress),
        judged);
  }

  /** After a rename or a merge, the parent's answers count under the new names. */
  private int parentsCorrect(List<LabelledImage> old, Progress progress) {
    return (int)
        judge(parent(), old, progress).stream()
            .map(Judged::judgement)
            .filter(answer -> renamed(answer.predicted()).equals(Optional.of(answer.label())))
            .count();
  }

  /**
   * A drop on old classes means something only if both versions saw the same images. The parent's
   * own are among these, so as many means the same.
   */
  private Optional<Integer> parentsStoredCount() {
    return versions
        .evaluation(model, parent().number())
        .filter(stored -> version.edit() == null && stored.images() == old(images).size())
        .map(EvaluationCounts::correct);
  }

  /** Those of the images that the version is held against its parent on. */
  private List<LabelledImage> old(List<LabelledImage> some) {
    if (version.parent() == null || version.retracted() != null) {
      return List.of();
    }
    Set<String> known =
        parent().classes().stream()
            .flatMap(label -> renamed(label).stream())
            .collect(Collectors.toSet());
    return some.stream().filter(image -> known.contains(image.label())).toList();
  }

  private Optional<String> renamed(String parentsClass) {
    return version.edit() == null ? Optional.of(parentsClass) : version.edit().apply(parentsClass);
  }

  private Version parent() {
    return versions.get(model, requireNonNull(version.parent()));
  }

  private List<Judged> judge(Version judged, List<LabelledImage> some, Progress progress) {
    try (Classifier classifier =
        new Classifier(backbones, storage.kept(), storage.manifest(judged.manifest()))) {
      return EvaluationCounter.judge(classifier, ImageSet.of(some), set::file, progress);
    }
  }
}
