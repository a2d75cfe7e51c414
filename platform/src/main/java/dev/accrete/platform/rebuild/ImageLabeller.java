package dev.accrete.platform.rebuild;

import static java.util.Objects.requireNonNull;

import dev.accrete.common.value.RebuildLabels;
import dev.accrete.images.ImageSet;
import dev.accrete.images.LabelledImage;
import dev.accrete.learner.Progress;
import dev.accrete.learner.artifact.Artifacts;
import dev.accrete.learner.confidence.Judgement;
import dev.accrete.learner.model.Backbones;
import dev.accrete.learner.model.Classifier;
import dev.accrete.learner.model.Manifest;
import dev.accrete.learner.model.RebuildImages;
import dev.accrete.learner.model.Shard;
import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.registry.lifecycle.PolicyRepository;
import dev.accrete.registry.model.RebuildModel.Role;
import dev.accrete.registry.model.Version;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Has the live version label a rebuild's unlabelled images, and chooses those to train on. */
public final class ImageLabeller {
  /** Gives the labellers of a process. */
  public record Factory(PolicyRepository policies, ObjectStorage storage, Backbones backbones) {
    public ImageLabeller of(String model, Version live, ImagePool images) {
      return new ImageLabeller(this, model, live, images);
    }
  }

  /** The images to train on, and their record. */
  public record Choice(RebuildImages images, RebuildLabels labels) {
    /** With what was left out, which is often why a class is thin. */
    public Optional<String> refusal() {
      return images.refusal().map(cause -> cause + ". " + labels.describe());
    }
  }

  private final Factory parts;
  private final String model;
  private final Version live;
  private final Manifest manifest;
  private final ImagePool images;

  private ImageLabeller(Factory parts, String model, Version live, ImagePool images) {
    this.parts = parts;
    this.model = model;
    this.live = live;
    this.manifest = parts.storage().manifest(live.manifest());
    this.images = images;
  }

  public List<Shard> shards() {
    return Shard.over(images.get(Role.UNLABELLED).size());
  }

  /** The answers for one shard, by the images' digests. Nothing is recorded as a prediction. */
  public Map<String, Judgement> answer(Shard shard, Progress progress) {
    Map<String, Judgement> answers = new TreeMap<>();
    if (shard.size() > 0) {
      ImageSet some = ImageSet.of(images.get(Role.UNLABELLED).subList(shard.from(), shard.to()));
      try (Classifier classifier =
          new Classifier(parts.backbones(), parts.storage().kept(), manifest)) {
        classifier
            .judge(some, progress)
            .forEach(answer -> answers.put(some.get(answers.size()).digest(), answer));
      }
    }
    return answers;
  }

  /** The digests of the images that people labelled. */
  public SortedSet<String> personLabelled() {
    return images.get(Role.LABELLED).stream()
        .map(LabelledImage::digest)
        .collect(Collectors.toCollection(TreeSet::new));
  }

  /**
   * Stores the chosen images, and gives the digest of their index. Those that people labelled come
   * first, which is how the registry knows their hashes from the others'.
   */
  public String stage(ImageSet chosen, Path scratch, Artifacts staging) {
    Set<String> byPeople = personLabelled();
    ImagePool pool = new ImagePool();
    IntStream.range(0, chosen.size())
        .mapToObj(chosen::get)
        .sorted(Comparator.comparing(image -> !byPeople.contains(image.digest())))
        .forEach(image -> pool.add(Role.LABELLED, image, images.name(image)));
    return requireNonNull(pool.stage(scratch, role -> staging).get(Role.LABELLED));
  }

  /**
   * Answers the shards that are not {@code done} yet, and chooses.
   *
   * @param leftOut what was left out before, by the reason
   */
  public Choice choose(
      Map<String, Judgement> done, SortedMap<String, Integer> leftOut, Progress progress) {
    List<LabelledImage> unlabelled = images.get(Role.UNLABELLED);
    Map<String, Judgement> answers = new HashMap<>(done);
    for (Shard shard : shards()) {
      if (!unlabelled.subList(shard.from(), shard.to()).stream()
          .allMatch(image -> answers.containsKey(image.digest()))) {
        answers.putAll(answer(shard, shard.within(progress, unlabelled.size())));
      }
    }
    RebuildImages chosen =
        RebuildImages.choose(
            manifest,
            parts.policies().get(model).unknownRate(),
            images.get(Role.LABELLED),
            unlabelled.stream()
                .map(
                    image ->
                        new RebuildImages.Answered(
                            image, requireNonNull(answers.get(image.digest()))))
                .toList());
    SortedMap<String, Integer> reasons = new TreeMap<>(leftOut);
    reasons.put("unknown", chosen.unknown());
    reasons.values().removeIf(count -> count == 0);
    int byPeople =
        chosen.classes().values().stream().mapToInt(RebuildImages.ClassCount::byPeople).sum();
    return new Choice(
        chosen,
        new RebuildLabels(
            live.number(), live.lineage(), byPeople, chosen.modelLabelled(), reasons));
  }
}
