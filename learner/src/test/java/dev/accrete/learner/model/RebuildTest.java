package dev.accrete.learner.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.accrete.common.BadInputException;
import dev.accrete.images.ImageSet;
import dev.accrete.images.LabelledImage;
import dev.accrete.images.testing.Swatches;
import dev.accrete.learner.Progress;
import dev.accrete.learner.artifact.Safetensors;
import dev.accrete.learner.confidence.Judgement;
import dev.accrete.learner.model.RebuildImages.Answered;
import dev.accrete.learner.model.RebuildImages.ClassCount;
import dev.accrete.learner.prototype.ClassSums;
import dev.accrete.learner.recipe.Hyperparameters;
import dev.accrete.learner.recipe.Option;
import dev.accrete.learner.training.AdapterTrainer.Draw;
import dev.accrete.learner.training.TrainingListener;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RebuildTest {
  private static TinyModels models;

  /** Has a and c. Its class "old" was renamed c, and "gone" was dropped. */
  private static Manifest live;

  @BeforeAll
  static void learn(@TempDir Path folder) {
    models = new TinyModels(folder);
    Manifest first = models.learn(models.origin(1, TinyModels.RECIPE), 1, "a", "gone");
    live = edit(edit(models.learn(first, 2, "old"), "old", "c"), "gone", null);
  }

  @AfterAll
  static void stop() {
    models.close();
  }

  @Test
  void theFamiliarImagesAreChosenTheSurerOnesTrainAndAPersonOutranksTheModel() {
    List<Answered> answers = new ArrayList<>(answers("a", 8));
    answers.addAll(answers("c", 6));
    answers.addAll(answers("a", 8));
    answers.add(new Answered(image("", "stranger"), new Judgement("", "a", 1, 1.0, -1.0)));

    RebuildImages chosen = RebuildImages.choose(live, 0.05, List.of(image("a", "c5")), answers);

    assertThat(pairs(chosen.images()))
        .isEqualTo("a:a0 a:a1 a:a2 a:a3 a:a4 a:a5 a:a6 a:a7 a:c5 c:c0 c:c1 c:c2 c:c3 c:c4");
    assertThat(chosen.classes())
        .isEqualTo(Map.of("a", new ClassCount(1, 8, 5), "c", new ClassCount(0, 5, 5)));
    assertThat(List.of(chosen.modelLabelled(), chosen.unknown())).containsExactly(13, 1);
    assertThat(chosen.unsure()).containsExactly("a0", "a1");
  }

  @Test
  void anOldDataSetsLabelsFollowTheEdits() {
    RebuildImages chosen =
        RebuildImages.choose(
            live,
            0.05,
            List.of(image("old", "1"), image("gone", "2"), image("new", "3")),
            List.of());

    assertThat(chosen.classes())
        .isEqualTo(
            Map.of(
                "a", new ClassCount(0, 0, 5),
                "c", new ClassCount(1, 0, 5),
                "new", new ClassCount(1, 0, 0)));
    assertThat(chosen.dropped()).isEqualTo(1);
    assertThatThrownBy(chosen::images)
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("2 classes: 'a' has 0 of 5, 'c' has 1 of 5. Add labelled or");
  }

  @Test
  void trainingStartsFromTheOldFirstAdapterWhereThatFits() {
    ImageSet images = Swatches.set(List.of("a", "c"), 2, 1);
    TaskSteps.Training larger =
        models.steps(base(live, Map.of("image-size", "24")), images).training().orElseThrow();
    assertThat(larger.start()).isEqualTo(live.tasks().get(0).adapter());
    assertThat(larger.draw()).isEqualTo(Draw.CLASSES);
    assertThat(larger.recipe().get(Option.IMAGE_SIZE)).isEqualTo(24);

    Manifest otherBackbone =
        Rebuild.base(models.store, models.put(live), models.origin(2, TinyModels.RECIPE), 0, 0);
    assertThat(
            List.of(
                otherBackbone,
                base(live, Map.of("rank", "2")),
                base(live, Map.of("later-start", "fresh"))))
        .allSatisfy(
            base ->
                assertThat(models.steps(base, images).training().orElseThrow().start()).isNull());
  }

  @Test
  void laterTasksLearnOnTopAndCanBeRetractedButEarlierOnesCannot() {
    Manifest rebuilt = models.learn(base(live, Map.of("image-size", "24")), 3, "a", "c");
    assertThat(rebuilt.classes()).containsExactly("a", "c");
    assertThat(rebuilt.presentName(2, "old")).contains("c");

    Manifest later = models.learn(rebuilt, 4, "old");
    assertThat(models.predict(later, "old").label()).isEqualTo("old");
    String digest = models.put(later);
    assertThat(models.predict(Retraction.of(models.store, digest, 4), "a").scores())
        .isEqualTo(models.predict(rebuilt, "a").scores());
    assertThatThrownBy(() -> Retraction.of(models.store, digest, 3))
        .hasMessageContaining("first task");
    assertThatThrownBy(() -> Retraction.of(models.store, digest, 2))
        .hasMessageContaining("rebuild");
    assertThat(base(later, Map.of()).rebuild().replaced()).containsExactly(1, 2, 3, 4);
  }

  @Test
  void onlyTheModelLabelledImagesAreAlignedAlsoAcrossBackbones() {
    ImageSet images = Swatches.set(List.of("a", "c", "new"), 6, 7);
    Manifest origin = models.origin(2, Rebuild.recipe(live, Map.of("image-size", "24")));
    TaskSteps steps =
        models.steps(Rebuild.base(models.store, models.put(live), origin, 12, 0), images);
    String adapter = steps.train(null, TrainingListener.NONE).orElseThrow();
    Set<String> byModel = new HashSet<>();
    IntStream.range(0, 12).forEach(image -> byModel.add(images.get(image).digest()));

    Manifest.Task plain = learn(steps, steps.extractor(adapter, Set.of()));
    Manifest.Task aligned = learn(steps, steps.extractor(adapter, byModel));

    assertThat(sums(aligned)[0]).isNotEqualTo(sums(plain)[0]).doesNotContain(Double.NaN);
    assertThat(sums(aligned)[1]).isNotEqualTo(sums(plain)[1]);
    assertThat(sums(aligned)[2]).isEqualTo(sums(plain)[2]);
    assertThat(aligned.calibration()).isNotNull().isEqualTo(plain.calibration());
  }

  private static Manifest.Task learn(TaskSteps steps, Extractor extractor) {
    String features = extractor.whole(shard -> Optional.empty(), Progress.NONE);
    String snapshot = steps.accumulate(features);
    return steps.manifest(3, features, snapshot, steps.solve(features, snapshot)).tasks().get(0);
  }

  private static double[][] sums(Manifest.Task task) {
    return Safetensors.read(models.store.bytes(task.sums())).tensor(ClassSums.OWN).doubleRows();
  }

  @Test
  void anotherMethodKeepsOnlyWhatDescribesTheImages() {
    assertThat(Rebuild.recipe(live, Map.of())).isEqualTo(TinyModels.RECIPE);
    assertThat(Rebuild.recipe(live, Map.of("method", "nofa-bc")))
        .isEqualTo(Hyperparameters.of(Map.of("method", "nofa-bc", "image-size", "16")));
  }

  private static Manifest base(Manifest old, Map<String, String> settings) {
    Manifest origin = Rebuild.origin(old, Rebuild.recipe(old, settings), models.store);
    return Rebuild.base(models.store, models.put(old), origin, 0, 0);
  }

  private static Manifest edit(Manifest model, String from, String to) {
    return ClassEdit.of(models.store, models.put(model), List.of(from), to);
  }

  /** Each is surer than the one before. */
  private static List<Answered> answers(String label, int count) {
    return IntStream.range(0, count)
        .mapToObj(
            i -> new Answered(image("", label + i), new Judgement("", label, 0, i / 10.0, 2.0)))
        .toList();
  }

  private static LabelledImage image(String label, String digest) {
    return new LabelledImage(label, digest, () -> null);
  }

  private static String pairs(ImageSet images) {
    return String.join(
        " ",
        IntStream.range(0, images.size())
            .mapToObj(i -> images.get(i).label() + ":" + images.get(i).digest())
            .toList());
  }
}
