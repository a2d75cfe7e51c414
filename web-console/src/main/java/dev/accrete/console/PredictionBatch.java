package dev.accrete.console;

import dev.accrete.learner.BadInputException;
import dev.accrete.learner.Prediction;
import dev.accrete.learner.artifact.Digests;
import dev.accrete.learner.image.Picture;
import dev.accrete.learner.image.Pictures;
import dev.accrete.learner.model.Classifier;
import dev.accrete.registry.Predictions;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.UUID;

/** One request's images on their way through a classifier, a few at a time and in order. */
final class PredictionBatch {
  /** What a file got: an answer, or the reason for none. */
  sealed interface Result {}

  record Answered(
      UUID id,
      String file,
      int version,
      String label,
      List<Prediction.Score> scores,
      List<Adapter> adapters,
      String input,
      String precision)
      implements Result {}

  record Failed(String file, String error) implements Result {}

  record Adapter(int task, String digest, double weight, String part, boolean fedAllocator) {}

  private record Waiting(int place, String file, String input, Picture view) {}

  private static final int WAITING_IMAGES = 32;

  /** The record keeps this many scores even if the caller asked for fewer. */
  private static final int RECORDED_SCORES = 5;

  private final Classifier classifier;
  private final int version;
  private final int top;
  private final SortedMap<Integer, Result> results = new TreeMap<>();
  private final List<Predictions.Answer> answers = new ArrayList<>();
  private final List<Waiting> waiting = new ArrayList<>();
  private int files;

  PredictionBatch(Classifier classifier, int version, int top) {
    this.classifier = classifier;
    this.version = version;
    this.top = top;
  }

  void add(String file, byte[] bytes) {
    Picture picture;
    try {
      picture = Pictures.decode(bytes);
    } catch (BadInputException e) {
      fail(file, String.valueOf(e.getMessage()));
      return;
    }
    // A decoded photo is large, so only the small view that the backbone sees waits.
    waiting.add(new Waiting(files++, file, Digests.of(bytes), classifier.view(picture)));
    if (waiting.size() >= WAITING_IMAGES) {
      answerWaiting();
    }
  }

  void fail(String file, String error) {
    results.put(files++, new Failed(file, error));
  }

  /** Gives the results, only after the registry has committed every answer among them. */
  List<Result> recordAndFinish(Predictions predictions, String model, String caller) {
    if (files == 0) {
      throw new BadInputException("The upload has no files");
    }
    answerWaiting();
    predictions.record(model, version, caller, answers);
    return List.copyOf(results.values());
  }

  private void answerWaiting() {
    if (waiting.isEmpty()) {
      return;
    }
    List<Prediction> predictions =
        classifier.predictViews(waiting.stream().map(Waiting::view).toList());
    for (int i = 0; i < waiting.size(); i++) {
      answer(waiting.get(i), predictions.get(i));
    }
    waiting.clear();
  }

  private void answer(Waiting image, Prediction prediction) {
    UUID id = UUID.randomUUID();
    answers.add(
        new Predictions.Answer(
            id,
            image.input(),
            prediction.scores().stream()
                .limit(Math.max(top, RECORDED_SCORES))
                .map(score -> new Predictions.Score(score.label(), score.score()))
                .toList(),
            prediction.adapters().stream()
                .filter(a -> a.fedAllocator() || a.part() != Prediction.Part.SKIPPED)
                .map(
                    a ->
                        new Predictions.Part(
                            a.task(), name(a.part()), a.weight(), a.fedAllocator()))
                .toList(),
            prediction.precision()));
    results.put(
        image.place(),
        new Answered(
            id,
            image.file(),
            version,
            prediction.label(),
            prediction.scores().stream().limit(top).toList(),
            prediction.adapters().stream()
                .map(
                    a ->
                        new Adapter(
                            a.task(), a.digest(), a.weight(), name(a.part()), a.fedAllocator()))
                .toList(),
            image.input(),
            prediction.precision()));
  }

  private static String name(Prediction.Part part) {
    return part.name().toLowerCase(Locale.ROOT);
  }
}
