package dev.accrete.console;

import dev.accrete.learner.BadInputException;
import dev.accrete.learner.Prediction;
import dev.accrete.learner.artifact.Digests;
import dev.accrete.learner.image.Picture;
import dev.accrete.learner.image.Pictures;
import dev.accrete.registry.Predictions;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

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

  /** A decoded photo is large, so only the small view that the backbone sees is kept. */
  private record Decoded(String input, Picture view) {}

  private record Waiting(int place, String file, CompletableFuture<Decoded> image) {}

  /** The record keeps this many scores even if the caller asked for fewer. */
  private static final int RECORDED_SCORES = 5;

  private final Backend backend;
  private final LoadedVersions.Loaded loaded;
  private final int version;
  private final int top;
  private final SortedMap<Integer, Result> results = new TreeMap<>();
  private final List<Predictions.Answer> answers = new ArrayList<>();
  private final Deque<Waiting> decoding = new ArrayDeque<>();
  private final List<Waiting> waiting = new ArrayList<>();
  private int files;

  PredictionBatch(Backend backend, LoadedVersions.Loaded loaded, int version, int top) {
    this.backend = backend;
    this.loaded = loaded;
    this.version = version;
    this.top = top;
  }

  void add(String file, byte[] bytes) {
    decoding.add(
        new Waiting(
            files++,
            file,
            CompletableFuture.supplyAsync(
                () ->
                    new Decoded(
                        Digests.of(bytes), loaded.classifier().view(Pictures.decode(bytes))),
                backend.decoders())));
    awaitDecoding(Backend.DECODERS);
  }

  void fail(String file, String error) {
    results.put(files++, new Failed(file, error));
  }

  /** Gives the results, only after the registry has committed every answer among them. */
  List<Result> recordAndFinish(String model, String caller) {
    if (files == 0) {
      throw new BadInputException("The upload has no files");
    }
    awaitDecoding(0);
    answerWaiting();
    if (!answers.isEmpty()) {
      backend.records().submit(List.of(new Predictions.Batch(model, version, caller, answers)));
    }
    return List.copyOf(results.values());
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
        results.put(next.place(), new Failed(next.file(), String.valueOf(bad.getMessage())));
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
    String input = file.image().join().input();
    answers.add(
        new Predictions.Answer(
            id,
            input,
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
        file.place(),
        new Answered(
            id,
            file.file(),
            version,
            prediction.label(),
            prediction.scores().stream().limit(top).toList(),
            prediction.adapters().stream()
                .map(
                    a ->
                        new Adapter(
                            a.task(), a.digest(), a.weight(), name(a.part()), a.fedAllocator()))
                .toList(),
            input,
            prediction.precision()));
  }

  private static String name(Prediction.Part part) {
    return part.name().toLowerCase(Locale.ROOT);
  }
}
