package dev.accrete.research.method;

import static java.util.stream.Collectors.toSet;

import dev.accrete.common.BadInputException;
import dev.accrete.images.ImageSet;
import dev.accrete.images.LabelledImage;
import dev.accrete.learner.artifact.Artifacts;
import dev.accrete.learner.confidence.Calibration;
import dev.accrete.learner.confidence.Judgement;
import dev.accrete.learner.model.Manifest;
import dev.accrete.learner.model.Rebuild;
import dev.accrete.learner.model.RebuildImages;
import dev.accrete.learner.model.RebuildImages.Answered;
import dev.accrete.learner.recipe.Hyperparameters;
import dev.accrete.research.workbench.Workbench;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * A model that learns the stream task by task, and is then rebuilt from unlabelled images by the
 * product's own steps.
 */
final class Rebuilt implements Contender {
  private final Workbench bench;
  private final Hyperparameters recipe;
  private final ImageSet unlabelled;
  private final NofaBcContender model;

  /** {@code changes} are settings of the rebuild alone. */
  Rebuilt(
      Workbench bench, Hyperparameters inSteps, Map<String, String> changes, ImageSet unlabelled) {
    this.bench = bench;
    this.unlabelled = unlabelled;
    recipe = Rebuild.recipe(inSteps, changes);
    bench.check(recipe);
    model = new NofaBcContender(bench, inSteps, NofaBcContender.Oracle.NONE);
  }

  @Override
  public boolean isIncremental() {
    return false;
  }

  @Override
  public Model learn(List<Task> seen) {
    IntStream.rangeClosed(1, seen.size()).forEach(task -> model.learn(seen.subList(0, task)));
    Manifest live = model.manifest();
    Doubts doubts =
        model
            .doubts(unlabelled)
            .orElseThrow(
                () -> new BadInputException("rebuilt needs a class of two images or more"));
    RebuildImages chosen =
        RebuildImages.choose(
            live, Calibration.DEFAULT_UNKNOWN_RATE, List.of(), answers(seen, doubts.judgements()));
    ImageSet images = chosen.images();
    Artifacts artifacts = bench.work().artifacts();
    Manifest base =
        Rebuild.base(
            artifacts,
            live.store(artifacts),
            bench.origin(recipe.decidedBy(images, note -> {})),
            chosen.modelLabelled(),
            chosen.unsure().size());
    Map<String, float[]> old = new HashMap<>();
    for (int image = 0; image < unlabelled.size(); image++) {
      old.put(unlabelled.get(image).digest(), doubts.features().get(image));
    }
    Model rebuilt =
        model.learn(base, seen.size() + 1, images, images.without(chosen.unsure()), old);
    int[] places = images.classes().stream().mapToInt(Task.classesOf(seen)::indexOf).toArray();
    return new Model(
        rebuilt.bytes(),
        tests -> Arrays.stream(rebuilt.labels().apply(tests)).map(at -> places[at]).toArray());
  }

  /** Test images are left out, as a rollout leaves out the evaluation images. */
  private List<Answered> answers(List<Task> seen, List<Judgement> answers) {
    Set<String> tests =
        Task.imagesOf(seen, Task::test).stream().map(LabelledImage::digest).collect(toSet());
    return IntStream.range(0, unlabelled.size())
        .mapToObj(image -> new Answered(unlabelled.get(image), answers.get(image)))
        .filter(answered -> !tests.contains(answered.image().digest()))
        .toList();
  }

  @Override
  public Optional<Doubts> doubts(ImageSet images) {
    return model.doubts(images);
  }

  @Override
  public void close() {
    model.close();
  }
}
