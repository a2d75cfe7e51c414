package dev.accrete.activities;

import dev.accrete.learner.Evaluation;
import dev.accrete.learner.image.ImageSet;
import dev.accrete.learner.image.LabelledImage;
import dev.accrete.learner.model.Classifier;
import dev.accrete.learner.model.Manifest;
import dev.accrete.learner.training.TrainingListener;
import dev.accrete.registry.EvaluationCounts;
import dev.accrete.registry.Registry;
import dev.accrete.registry.StepLog;
import dev.accrete.registry.Version;
import dev.accrete.registry.Versions;
import dev.accrete.workflows.AcceleratorActivities;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The steps of a rollout that run the transformer. */
final class AcceleratorSteps implements AcceleratorActivities {
  private final Platform platform;
  private final Registry registry;
  private final StepRunner runner;

  AcceleratorSteps(Platform platform, StepRunner runner) {
    this.platform = platform;
    this.registry = platform.registry();
    this.runner = runner;
  }

  @Override
  public @Nullable String train(String rollout, String base) {
    String adapter =
        runner.run(
            rollout,
            "train",
            step -> {
              List<StepLog.Epoch> finished = registry.steps().epochs(step.rollout().id());
              byte[] checkpoint =
                  finished.isEmpty()
                      ? null
                      : step.staging().bytes(finished.get(finished.size() - 1).checkpoint());
              return step.task(platform.backbones(), base)
                  .train(checkpoint, listener(step))
                  .orElse("");
            });
    return adapter.isEmpty() ? null : adapter;
  }

  private TrainingListener listener(RunningStep step) {
    return new TrainingListener() {
      @Override
      public void onBatch(int epoch, int epochs, int batch, int batches, double loss) {
        step.reportBatches(
            (epoch - 1L) * batches + batch, (long) epochs * batches, epoch, epochs, loss);
      }

      @Override
      public void onEpoch(int epoch, double meanLoss, byte[] checkpoint) {
        String digest = step.staging().put(checkpoint);
        registry
            .steps()
            .recordEpoch(step.rollout().id(), new StepLog.Epoch(epoch, meanLoss, digest));
      }
    };
  }

  @Override
  public String extract(String rollout, String base, @Nullable String adapter) {
    return runner.run(
        rollout,
        "extract",
        step -> step.task(platform.backbones(), base).extract(adapter, step::reportImages));
  }

  @Override
  public void evaluate(String rollout, int version) {
    runner.run(
        rollout,
        "evaluate",
        step -> {
          String model = step.rollout().model();
          Version judged = registry.versions().get(model, version);
          Manifest manifest = platform.storage().manifest(judged.manifest());
          List<LabelledImage> images =
              evaluationImages(step, version, Set.copyOf(manifest.classes()));
          if (images.isEmpty()) {
            String warning = "No evaluation image is of a class that version " + version + " knows";
            registry.rollouts().warn(step.rollout().id(), List.of(warning));
            return "";
          }
          EvaluationCounts counts = Evaluations.counts(manifest, evaluate(manifest, images, step));
          registry
              .versions()
              .recordEvaluation(model, version, againstParent(counts, judged, images, step));
          return "";
        });
  }

  private Evaluation evaluate(Manifest manifest, List<LabelledImage> images, RunningStep step) {
    try (Classifier classifier =
        new Classifier(platform.backbones(), platform.storage().kept(), manifest)) {
      return classifier.evaluate(ImageSet.of(images), step::reportImages);
    }
  }

  /** A drop on old classes means something only if both versions saw the same images. */
  private EvaluationCounts againstParent(
      EvaluationCounts counts, Version version, List<LabelledImage> images, RunningStep step) {
    if (version.parent() == null || version.retracted() != null) {
      return counts;
    }
    String model = step.rollout().model();
    Version parent = registry.versions().get(model, version.parent());
    Set<String> known = Set.copyOf(parent.classes());
    List<LabelledImage> old =
        images.stream().filter(image -> known.contains(image.label())).toList();
    if (old.isEmpty()) {
      return counts;
    }
    // The parent's own images are among these, so as many means the same.
    return counts.againstParent(
        registry
            .versions()
            .evaluation(model, parent.number())
            .filter(stored -> stored.images() == old.size())
            .map(EvaluationCounts::correct)
            .orElseGet(
                () ->
                    evaluate(platform.storage().manifest(parent.manifest()), old, step).correct()));
  }

  /** An image that came with several tasks counts for the first of them only. */
  private List<LabelledImage> evaluationImages(RunningStep step, int version, Set<String> classes) {
    List<LabelledImage> images = new ArrayList<>();
    Set<List<String>> seen = new HashSet<>();
    for (Versions.EvaluationImages set :
        registry.versions().evaluationImages(step.rollout().model(), version)) {
      List<LabelledImage> fresh =
          step.evaluationImages(set.rollout(), set.index()).images().stream()
              .filter(image -> classes.contains(image.label()))
              .filter(image -> !seen.contains(List.of(image.label(), image.digest())))
              .toList();
      fresh.forEach(image -> seen.add(List.of(image.label(), image.digest())));
      images.addAll(fresh);
    }
    return images;
  }
}
