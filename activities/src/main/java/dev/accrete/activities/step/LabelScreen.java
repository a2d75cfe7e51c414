package dev.accrete.activities.step;

import dev.accrete.common.BadInputException;
import dev.accrete.common.value.Suspect;
import dev.accrete.images.ClassResolver;
import dev.accrete.images.LabelledImage;
import dev.accrete.images.Thumbnails;
import dev.accrete.learner.model.SuspectLabels;
import dev.accrete.platform.storage.ImagePacks;
import dev.accrete.registry.lifecycle.RolloutRepository;
import dev.accrete.registry.lifecycle.SuspectRepository;
import dev.accrete.registry.model.LearnTask;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Settles what a task's labels mean before it is trained, and judges them once it is solved. */
public final class LabelScreen {
  private static final int PICTURES = 60;
  private static final int PICTURE_SIZE = 128;

  private final RolloutRepository rollouts;
  private final SuspectRepository suspects;

  public LabelScreen(RolloutRepository rollouts, SuspectRepository suspects) {
    this.rollouts = rollouts;
    this.suspects = suspects;
  }

  /** Gives the rollout's images the names of a model's classes, and leaves out what it is to. */
  public void settle(RunningStep step, ClassResolver model) {
    resolve(step, model);
    UUID earlier = step.rollout().learning().screening().withoutSuspects();
    if (earlier != null) {
      leaveOut(step, earlier, model);
    }
  }

  private void resolve(RunningStep step, ClassResolver model) {
    LearnTask request = step.rollout().learning();
    SortedMap<String, String> labels =
        model.resolve(request.classes().keySet(), request.screening().newClasses());
    for (String label : labels.values()) {
      if (request.screening().noNewClasses() && !model.classes().contains(label)) {
        throw new BadInputException(
            "These images were to bring no new class, but the model has no class '" + label + "'");
      }
    }
    ClassResolver all = model.plus(labels.values());
    ImagePacks evaluation = step.ownEvaluationImages().orElse(null);
    if (evaluation != null) {
      evaluation.counts().keySet().forEach(label -> labels.putIfAbsent(label, all.meaning(label)));
    }
    labels.entrySet().removeIf(label -> label.getKey().equals(label.getValue()));
    if (!labels.isEmpty()) {
      ImagePacks training = step.trainingImages().relabelled(labels);
      rollouts.resolved(
          step.rollout().id(),
          request.withImages(
              training.storeIndex(),
              evaluation == null ? null : evaluation.relabelled(labels).storeIndex(),
              training.counts()),
          labels,
          ClassResolver.report(labels).get(0));
      step.reload(rollouts);
    }
  }

  /** An image that has been given another label since is a suspect no longer. */
  private void leaveOut(RunningStep step, UUID earlier, ClassResolver model) {
    Set<List<String>> doubted =
        suspects.of(step.rollout().model(), earlier).stream()
            .map(suspect -> List.of(suspect.input(), model.meaning(suspect.label())))
            .collect(Collectors.toSet());
    List<String> files = new ArrayList<>();
    ImagePacks left =
        step.trainingImages()
            .without((digest, label) -> doubted.contains(List.of(digest, label)), files::add);
    LearnTask request = step.rollout().learning();
    Set<String> classes = left.counts().keySet();
    for (String label : request.classes().keySet()) {
      if (!classes.contains(label)) {
        throw new BadInputException(
            "Every image of the class '" + label + "' is a suspect; correct them, or leave it out");
      }
    }
    if (!files.isEmpty()) {
      rollouts.skipped(
          step.rollout().id(),
          request.withImages(left.storeIndex(), request.evaluation(), left.counts()),
          files.stream().map(file -> file + ": its label is suspect").toList(),
          "Left out the images that rollout %s found suspect: %d".formatted(earlier, files.size()));
      step.reload(rollouts);
    }
  }

  /**
   * Refuses a new class that is a known one under another name, and records the suspects.
   *
   * @param live the classes of the live version, which are not new even if their task is replaced
   */
  public void judge(RunningStep step, SuspectLabels.Findings findings, Collection<String> live) {
    findings.requireDistinct(
        Stream.concat(step.rollout().learning().screening().newClasses().stream(), live.stream())
            .toList());
    ImagePacks images = step.trainingImages();
    Map<String, String> names = images.names();
    // Nobody can correct a rebuild's model-labelled images.
    Set<String> byModel = step.modelLabelled();
    List<SuspectLabels.Suspect> found =
        findings.suspects().stream().filter(suspect -> !byModel.contains(suspect.input())).toList();
    Set<String> shown =
        found.stream()
            .limit(PICTURES)
            .map(SuspectLabels.Suspect::input)
            .collect(Collectors.toSet());
    Map<String, byte[]> pictures = new HashMap<>();
    for (LabelledImage image : images.images()) {
      if (shown.contains(image.digest())) {
        pictures.put(image.digest(), Thumbnails.jpeg(image.decode(PICTURE_SIZE), PICTURE_SIZE));
      }
    }
    suspects.record(
        step.rollout().id(),
        found.stream()
            .map(
                s ->
                    new Suspect(
                        names.getOrDefault(s.input(), s.input()),
                        s.input(),
                        s.label(),
                        s.likelier(),
                        s.lead()))
            .toList(),
        pictures);
  }
}
