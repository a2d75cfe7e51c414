package dev.accrete.platform.serving;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import com.google.common.primitives.Floats;
import dev.accrete.api.prediction.PredictionResult;
import dev.accrete.common.BadInputException;
import dev.accrete.common.Digests;
import dev.accrete.common.Futures;
import dev.accrete.common.policy.Policy;
import dev.accrete.common.proof.SaltedTags;
import dev.accrete.common.value.Score;
import dev.accrete.images.Crop;
import dev.accrete.images.Picture;
import dev.accrete.images.Preprocessing;
import dev.accrete.learner.Prediction;
import dev.accrete.learner.model.Classifier;
import dev.accrete.platform.storage.InputStore;
import dev.accrete.registry.prediction.Attachments;
import dev.accrete.registry.prediction.PredictionRepository;
import dev.accrete.registry.prediction.RecordedOptions;
import dev.accrete.registry.prediction.ReviewQueue;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The images of one request that go to one version: a few at a time, and in order. */
final class VersionPipeline {

  /**
   * A decoded photo is large, so only the small view that the backbone sees is kept. The bytes of
   * {@code sent} are held only if they may be stored, and bound how much a request has under way.
   */
  private record Decoded(
      String input,
      Supplier<Long> pixels,
      CompletableFuture<Boolean> kept,
      Picture view,
      SentImage.Input sent) {}

  private record Waiting(
      int place, String file, CompletableFuture<Decoded> image, Map<String, String> tags) {}

  private record Asked(List<Waiting> files, CompletableFuture<List<Classifier.Examined>> results) {}

  /** The record keeps this many scores even if the caller asked for fewer. */
  private static final int RECORDED_SCORES = 5;

  private static final int MOST_HELD_BYTES = 8 << 20;

  final int version;

  /** Those to choose among, or none for all. */
  final List<String> classes;

  final Map<Integer, PredictionResult> outcomes = new HashMap<>();
  final List<PredictionRepository.Answer> answers = new ArrayList<>();

  final List<Attachments> attachments = new ArrayList<>();
  private final LoadedVersions.Loaded loaded;
  private final PredictionRequest.Terms terms;
  private final Policy policy;
  private final @Nullable Double threshold;
  private final ExecutorService decoders;
  private final ExecutorService askers;
  private final InputRecorder inputs;
  private final Deque<Waiting> decoding = new ArrayDeque<>();
  private final List<Waiting> waiting = new ArrayList<>();
  private final Deque<Asked> asked = new ArrayDeque<>();

  VersionPipeline(
      int version,
      LoadedVersions.Loaded loaded,
      List<String> classes,
      PredictionRequest.Terms terms,
      Policy policy,
      PredictionService serving) {
    this.version = version;
    this.loaded = loaded;
    this.classes = classes;
    this.terms = terms;
    this.policy = policy;
    this.threshold = loaded.classifier().threshold(policy.unknownRate()).orElse(null);
    decoders = serving.decoders;
    askers = serving.askers;
    inputs = serving.inputs;
  }

  void add(int place, String file, SentImage image) {

    decoding.add(
        new Waiting(
            place,
            file,
            CompletableFuture.supplyAsync(() -> decode(image), decoders),
            image.tags()));
    awaitDecoding(PredictionService.DECODERS);
  }

  void finish() {
    awaitDecoding(0);
    askWaiting();
    awaitAnswers(0);
  }

  /** Returns once no pass uses the version any more. */
  void abandon() {
    asked.forEach(batch -> batch.results().exceptionally(ignored -> List.of()).join());
  }

  private Decoded decode(SentImage image) {
    Preprocessing preprocessing = loaded.classifier().preprocessing();
    SentImage.Input sent = image.input(preprocessing);
    byte[] bytes = sent.bytes();
    String digest = Digests.of(bytes);
    SentImage.Input held =
        mayKeep() ? sent : new SentImage.Input(new byte[0], sent.box(), sent.origin());
    CompletableFuture<Boolean> unkept = CompletableFuture.completedFuture(false);
    if (!mayKeep() && !terms.options().embedding()) {
      return new Decoded(
          digest, () -> InputStore.UNREADABLE, unkept, preprocessing.checkedView(bytes), held);
    }
    Preprocessing.Seen seen = preprocessing.checkedViewAndDigest(bytes);
    // It costs a photo's every pixel, so it waits until the image is to be kept.
    if (!needsPixels()) {
      return new Decoded(
          digest,
          Suppliers.memoize(() -> InputStore.pixels(seen.digest())),
          unkept,
          seen.view(),
          held);
    }
    long pixels = InputStore.pixels(seen.digest());
    return new Decoded(
        digest,
        () -> pixels,
        policy.keepInputs() && !isErased(digest, pixels, sent.origin())
            ? inputs.keep(terms.model(), digest, pixels, bytes, sent.origin())
            : unkept,
        seen.view(),
        held);
  }

  /** Whether every image or its features are to be stored, which no erased one's may be. */
  private boolean needsPixels() {
    return policy.keepInputs() || terms.options().embedding();
  }

  private boolean isErased(String digest, long pixels, Crop.@Nullable Origin cutFrom) {
    return inputs.isErased(terms.model(), digest, pixels)
        || (cutFrom != null && inputs.isErased(terms.model(), cutFrom.digest(), cutFrom.pixels()));
  }

  private boolean mayKeep() {
    return policy.keepDoubtful() > 0 || policy.keepInputs();
  }

  /** A model that keeps every input has decided by now. */
  private boolean mayQueue(Decoded image) {
    return policy.keepInputs()
        ? image.kept().join()
        : mayKeep() && !isErased(image.input(), image.pixels().get(), image.sent().origin());
  }

  private boolean keep(Waiting file) {
    Decoded image = file.image().join();
    return inputs
        .keep(
            terms.model(),
            image.input(),
            image.pixels().get(),
            image.sent().bytes(),
            image.sent().origin())
        .join();
  }

  /** Waits until at most {@code most} files are still to be decoded. */
  private void awaitDecoding(int most) {
    while (decoding.size() > most) {
      Waiting next = decoding.remove();
      try {
        Futures.join(next.image());
        waiting.add(next);
      } catch (BadInputException bad) {
        outcomes.put(
            next.place(),
            new PredictionResult.Failed(next.file(), String.valueOf(bad.getMessage())));
      }
      if (waiting.size() >= loaded.classifier().batchSize()
          || waiting.stream().mapToLong(file -> file.image().join().sent().bytes().length).sum()
              > MOST_HELD_BYTES) {
        askWaiting();
        awaitAnswers(1);
      }
    }
  }

  private void askWaiting() {
    if (waiting.isEmpty()) {
      return;
    }
    Set<String> among = Set.copyOf(classes);
    List<Classifier.Question> questions =
        waiting.stream()
            .map(next -> new Classifier.Question(next.image().join().view(), among))
            .toList();
    asked.add(
        new Asked(
            List.copyOf(waiting),
            CompletableFuture.supplyAsync(() -> loaded.predictions().submit(questions), askers)));
    waiting.clear();
  }

  /** Waits until at most {@code most} batches are still to be answered. */
  private void awaitAnswers(int most) {
    while (asked.size() > most) {
      Asked batch = asked.remove();
      answer(batch.files(), Futures.join(batch.results()));
    }
  }

  private void answer(List<Waiting> batch, List<Classifier.Examined> results) {
    List<PredictionRepository.Answer> records = new ArrayList<>();
    List<ReviewQueue.Arrival> doubtful = new ArrayList<>();
    Map<String, Waiting> files = new HashMap<>();
    for (int i = 0; i < batch.size(); i++) {
      PredictionRepository.Answer record = answer(batch.get(i), results.get(i));
      records.add(record);
      if (record.doubtful() && mayQueue(batch.get(i).image().join())) {
        doubtful.add(
            new ReviewQueue.Arrival(record.id(), record.input(), results.get(i).features()));
        files.put(record.input(), batch.get(i));
      }
    }
    Set<String> kept =
        inputs.keepForReview(
            terms.model(),
            doubtful,
            policy.reviewLimit(),
            input -> policy.keepInputs() || keep(requireNonNull(files.get(input))));
    records.forEach(
        record -> answers.add(kept.contains(record.input()) ? record.withInputKept() : record));
  }

  /** Adds the file's outcome, and gives its record. */
  private PredictionRepository.Answer answer(Waiting file, Classifier.Examined result) {
    Prediction prediction = result.prediction();
    Decoded image = file.image().join();
    UUID id = UUID.randomUUID();
    List<Float> embedding =
        terms.options().embedding() ? List.copyOf(Floats.asList(result.features())) : null;
    RecordedOptions options = recorded(image, result, attach(id, file, embedding));
    PredictionRepository.Answer record =
        new PredictionRepository.Answer(
            id,
            image.input(),
            image.kept().join(),
            prediction.scores().stream()
                .limit(Math.max(terms.top(), RECORDED_SCORES))
                .map(score -> new Score(score.label(), score.score()))
                .toList(),
            prediction.adapters().stream()
                .filter(a -> a.fedAllocator() || a.part() != Prediction.Part.SKIPPED)
                .map(
                    a ->
                        new PredictionRepository.Part(
                            a.task(), name(a.part()), a.weight(), a.fedAllocator()))
                .toList(),
            prediction.precision(),
            prediction.confidence(),
            prediction.familiarity(),
            threshold,
            options.equals(RecordedOptions.NONE) ? null : options);
    outcomes.put(
        file.place(),
        new PredictionResult.Answered(
            record.id(),
            file.file(),
            version,
            prediction.label(),
            record.confidence(),
            record.unknown(),
            record.familiarity(),
            record.scores().stream().limit(terms.top()).toList(),
            prediction.adapters().stream()
                .map(
                    a ->
                        new PredictionResult.Adapter(
                            a.task(), a.digest(), a.weight(), name(a.part()), a.fedAllocator()))
                .toList(),
            image.input(),
            prediction.precision(),
            options.classes(),
            image.sent().box(),
            options.uncropped(),
            file.tags().isEmpty() ? null : file.tags(),
            embedding));
    return record;
  }

  /** Gives what will be stored beside the prediction, which for an erased image is nothing. */
  private Attachments attach(UUID id, Waiting file, @Nullable List<Float> embedding) {
    Decoded image = file.image().join();
    long pixels = needsPixels() ? image.pixels().get() : InputStore.UNREADABLE;
    Crop.Origin cutFrom = image.sent().origin();
    if ((file.tags().isEmpty() && embedding == null) || isErased(image.input(), pixels, cutFrom)) {
      return new Attachments(id, null, null, pixels);
    }
    Attachments own =
        new Attachments(
            id,
            file.tags().isEmpty() ? null : SaltedTags.of(file.tags()),
            embedding,
            cutFrom == null ? pixels : cutFrom.pixels());
    attachments.add(own);
    return own;
  }

  private RecordedOptions recorded(Decoded image, Classifier.Examined result, Attachments own) {
    Crop.Origin cutFrom = image.sent().origin();
    return new RecordedOptions(
        classes.isEmpty() ? null : classes,
        classes.isEmpty() ? null : result.overallFamiliarity(),
        Objects.toString(image.sent().box(), null),
        cutFrom == null ? null : cutFrom.digest(),
        own.tagsDigest(),
        own.embeddingDigest());
  }

  private static String name(Prediction.Part part) {
    return part.name().toLowerCase(Locale.ROOT);
  }
}
