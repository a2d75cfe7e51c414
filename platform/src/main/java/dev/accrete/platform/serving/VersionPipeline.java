package dev.accrete.platform.serving;

import dev.accrete.learner.BadInputException;
import dev.accrete.learner.Prediction;
import dev.accrete.learner.artifact.Digests;
import dev.accrete.learner.image.Picture;
import dev.accrete.learner.image.Pictures;
import dev.accrete.registry.prediction.PredictionRepository;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.function.BiPredicate;

/** The images of one request that go to one version: a few at a time, and in order. */
final class VersionPipeline {

  /** A decoded photo is large, so only the small view that the backbone sees is kept. */
  private record Decoded(String input, boolean kept, Picture view) {}

  private record Waiting(int place, String file, CompletableFuture<Decoded> image) {}

  /** The record keeps this many scores even if the caller asked for fewer. */
  private static final int RECORDED_SCORES = 5;

  final int version;
  final Map<Integer, PredictionResult> outcomes = new HashMap<>();
  final List<PredictionRepository.Answer> answers = new ArrayList<>();

  private final LoadedVersions.Loaded loaded;
  private final int top;
  private final ExecutorService decoders;
  private final BiPredicate<String, byte[]> keep;
  private final Deque<Waiting> decoding = new ArrayDeque<>();
  private final List<Waiting> waiting = new ArrayList<>();

  /** {@code keep} is offered each image with its digest, and says whether it stored it. */
  VersionPipeline(
      int version,
      LoadedVersions.Loaded loaded,
      int top,
      ExecutorService decoders,
      BiPredicate<String, byte[]> keep) {
    this.version = version;
    this.loaded = loaded;
    this.top = top;
    this.decoders = decoders;
    this.keep = keep;
  }

  void add(int place, String file, byte[] bytes) {
    decoding.add(
        new Waiting(place, file, CompletableFuture.supplyAsync(() -> decode(bytes), decoders)));
    awaitDecoding(PredictionService.DECODERS);
  }

  void finish() {
    awaitDecoding(0);
    answerWaiting();
  }

  private Decoded decode(byte[] bytes) {
    Picture view = loaded.classifier().view(Pictures.decode(bytes));
    String digest = Digests.of(bytes);
    return new Decoded(digest, keep.test(digest, bytes), view);
  }

  /** Waits until at most {@code most} files are still held as they were sent. */
  private void awaitDecoding(int most) {
    while (decoding.size() > most) {
      Waiting next = decoding.remove();
      try {
        next.image().join();
        waiting.add(next);
      } catch (CompletionException e) {
        if (!(e.getCause() instanceof BadInputException bad)) {
          throw e;
        }
        outcomes.put(
            next.place(),
            new PredictionResult.Failed(next.file(), String.valueOf(bad.getMessage())));
      }
      if (waiting.size() >= loaded.classifier().batchSize()) {
        answerWaiting();
      }
    }
  }

  private void answerWaiting() {
    if (waiting.isEmpty()) {
      return;
    }
    List<Prediction> predictions =
        loaded
            .predictions()
            .submit(waiting.stream().map(next -> next.image().join().view()).toList());
    for (int i = 0; i < waiting.size(); i++) {
      answer(waiting.get(i), predictions.get(i));
    }
    waiting.clear();
  }

  private void answer(Waiting file, Prediction prediction) {
    UUID id = UUID.randomUUID();
    Decoded image = file.image().join();
    answers.add(
        new PredictionRepository.Answer(
            id,
            image.input(),
            image.kept(),
            prediction.scores().stream()
                .limit(Math.max(top, RECORDED_SCORES))
                .map(score -> new PredictionRepository.Score(score.label(), score.score()))
                .toList(),
            prediction.adapters().stream()
                .filter(a -> a.fedAllocator() || a.part() != Prediction.Part.SKIPPED)
                .map(
                    a ->
                        new PredictionRepository.Part(
                            a.task(), name(a.part()), a.weight(), a.fedAllocator()))
                .toList(),
            prediction.precision()));
    outcomes.put(
        file.place(),
        new PredictionResult.Answered(
            id,
            file.file(),
            version,
            prediction.label(),
            prediction.scores().stream().limit(top).toList(),
            prediction.adapters().stream()
                .map(
                    a ->
                        new PredictionResult.Adapter(
                            a.task(), a.digest(), a.weight(), name(a.part()), a.fedAllocator()))
                .toList(),
            image.input(),
            prediction.precision()));
  }

  private static String name(Prediction.Part part) {
    return part.name().toLowerCase(Locale.ROOT);
  }
}
