package dev.accrete.learner.model;

import dev.accrete.images.ImageSet;
import dev.accrete.images.Picture;
import dev.accrete.images.Prefetch;
import dev.accrete.images.Preprocessing;
import dev.accrete.learner.Evaluation;
import dev.accrete.learner.Prediction;
import dev.accrete.learner.Prediction.AdapterPart;
import dev.accrete.learner.Prediction.Score;
import dev.accrete.learner.Progress;
import dev.accrete.learner.artifact.Artifacts;
import dev.accrete.learner.backbone.LoadedAdapter;
import dev.accrete.learner.backbone.Mixture;
import dev.accrete.learner.backbone.PassSettings;
import dev.accrete.learner.backbone.Precision;
import dev.accrete.learner.backbone.Transformer;
import dev.accrete.learner.confidence.Calibration;
import dev.accrete.learner.confidence.Judgement;
import dev.accrete.learner.recipe.Hyperparameters;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One version, loaded to answer. It reads W, the prototypes and the adapters, never A. Thread-safe.
 */
public final class Classifier implements AutoCloseable {
  private final List<String> classes;
  private final List<Manifest.Task> adapted;
  private final Precision precision;
  private final Preprocessing preprocessing;
  private final Backbones.Loan loan;
  private final Transformer transformer;
  private final List<LoadedAdapter> adapters;
  private final AllocatorInput input;
  private final Head head;
  private final Optional<Calibration> calibration;

  /** A view, and the classes to choose among: none for all. */
  public record Question(Picture view, Set<String> classes) {}

  /**
   * A prediction, and the image's features under the first adapter.
   *
   * @param overallFamiliarity among all classes, whatever the question left out
   */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  public record Examined(
      Prediction prediction, float[] features, @Nullable Double overallFamiliarity) {}

  public Classifier(Backbones backbones, Artifacts artifacts, Manifest manifest) {
    this(
        backbones,
        artifacts,
        manifest,
        Precision.serving(Hyperparameters.stored(manifest.recipe())));
  }

  /** In another precision than its recipe's. */
  public Classifier(
      Backbones backbones, Artifacts artifacts, Manifest manifest, Precision precision) {
    Hyperparameters recipe = Hyperparameters.stored(manifest.recipe());
    classes = manifest.classes();
    adapted = manifest.adapted();
    this.precision = precision;
    preprocessing = recipe.preprocessing();
    calibration = manifest.calibration();
    Backbones.Loan borrowed = backbones.borrow();
    try {
      transformer = borrowed.transformer(manifest.backbone(), PassSettings.of(recipe, precision));
      adapters =
          adapted.stream()
              .map(task -> borrowed.adapter(Objects.requireNonNull(task.adapter())))
              .toList();
      input = AllocatorInput.of(recipe, transformer.depth(), transformer.width());
      head = new Head(backbones, artifacts, manifest);
    } catch (RuntimeException | Error e) {
      borrowed.close();
      throw e;
    }
    loan = borrowed;
  }

  /**
   * Its views are what {@link #predictViews} takes. Keeping one in place of a photo saves memory.
   */
  public Preprocessing preprocessing() {
    return preprocessing;
  }

  /** How many images it takes through the transformer together. */
  public int batchSize() {
    return transformer.batchSize();
  }

  public List<Prediction> predict(List<Picture> pictures) {
    return predictViews(pictures.stream().map(preprocessing::view).toList());
  }

  /** {@code unknown} is at the default rate. */
  public List<Prediction> predictViews(List<Picture> views) {
    return examine(views).stream().map(Examined::prediction).toList();
  }

  public List<Examined> examine(List<Picture> views) {
    return ask(views.stream().map(view -> new Question(view, Set.of())).toList());
  }

  /** Questions share their passes, whatever their classes. A prediction scores only those. */
  public List<Examined> ask(List<Question> questions) {
    List<Examined> results = new ArrayList<>();
    for (int from = 0; from < questions.size(); from += transformer.batchSize()) {
      List<Question> batch =
          questions.subList(from, Math.min(questions.size(), from + transformer.batchSize()));
      for (Answer answer : answer(batch.stream().map(Question::view).toList(), among(batch))) {
        results.add(
            new Examined(prediction(answer), answer.features(), answer.overallFamiliarity()));
      }
    }
    return results;
  }

  /**
   * What one class's score for a question rested on: by row and column of the view's patches, from
   * 0 to 1.
   */
  public double[][] explain(Question question, String label) {
    Answer answer = answer(List.of(question.view()), among(List.of(question))).get(0);
    return new Explainer(transformer, adapters, input, head)
        .heat(question.view(), answer, classes.indexOf(label));
  }

  private Map<Integer, BitSet> among(List<Question> batch) {
    Map<Integer, BitSet> among = new HashMap<>();
    for (int row = 0; row < batch.size(); row++) {
      Set<String> named = batch.get(row).classes();
      if (!named.isEmpty()) {
        BitSet places = new BitSet();
        IntStream.range(0, classes.size())
            .filter(label -> named.contains(classes.get(label)))
            .forEach(places::set);
        if (places.cardinality() < named.size()) {
          throw new IllegalArgumentException("the version lacks one of the classes " + named);
        }
        among.put(row, places);
      }
    }
    return among;
  }

  /** The familiarity under which an image is unknown, unless the model has no calibration. */
  public Optional<Double> threshold(double unknownRate) {
    return calibration.map(known -> known.threshold(unknownRate));
  }

  /** An image of a class that the model does not know counts as a wrong answer. */
  public Evaluation evaluate(ImageSet images, Progress progress) {
    return Judgement.count(judge(images, progress));
  }

  /** The answer for each image, in the set's order. */
  public List<Judgement> judge(ImageSet images, Progress progress) {
    List<Judgement> judgements = new ArrayList<>();
    Prefetch.inBatches(
        images.size(),
        transformer.batchSize(),
        image -> preprocessing.view(images.get(image)),
        views -> {
          for (Answer answer : answer(views, Map.of())) {
            judgements.add(
                answer.judge(images.get(judgements.size()).label(), classes, calibration));
          }
          progress.advanced(judgements.size(), images.size());
        });
    return judgements;
  }

  private List<Answer> answer(List<Picture> views, Map<Integer, BitSet> among) {
    try (Transformer.Batch batch = transformer.begin(views)) {
      return head.answerer()
          .answerAmong(
              views.size(),
              new Answerer.Passes() {
                @Override
                public Features features(int adapter, int[] rows) {
                  return input.run(batch, adapters.get(adapter), rows, true);
                }

                @Override
                public float[][] classTokens(int[] which, int[] rows) {
                  return batch.classTokens(
                      Arrays.stream(which).mapToObj(adapters::get).map(Mixture::of).toList(), rows);
                }

                @Override
                public float[][] mixedTokens(double[][] weights, int[] rows) {
                  return batch.classTokens(
                      Arrays.stream(weights).map(own -> Mixture.of(adapters, own)).toList(), rows);
                }
              },
              among);
    }
  }

  private Prediction prediction(Answer answer) {
    List<Score> scores =
        IntStream.range(0, classes.size())
            .filter(label -> answer.score(label) != Double.NEGATIVE_INFINITY)
            .mapToObj(label -> new Score(classes.get(label), answer.score(label)))
            .sorted(Comparator.comparingDouble(Score::score).reversed())
            .toList();
    List<AdapterPart> parts = new ArrayList<>();
    for (Manifest.Task task : adapted) {
      int adapter = parts.size();
      parts.add(
          new AdapterPart(
              task.number(),
              Objects.requireNonNull(task.adapter()),
              answer.weight(adapter),
              adapter == 0,
              answer.part(adapter)));
    }
    Judgement judged = answer.judge("", classes, calibration);
    Double familiarity = judged.familiarity();
    return new Prediction(
        scores,
        parts,
        precision.toString(),
        judged.confidence(),
        familiarity == null
            ? null
            : familiarity < threshold(Calibration.DEFAULT_UNKNOWN_RATE).orElseThrow(),
        familiarity);
  }

  @Override
  public void close() {
    head.close();
    loan.close();
  }
}
