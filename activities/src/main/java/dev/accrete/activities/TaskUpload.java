package dev.accrete.activities;

import static java.util.Objects.requireNonNullElse;

import dev.accrete.learner.BadInputException;
import dev.accrete.learner.Recipe;
import dev.accrete.learner.artifact.Artifacts;
import dev.accrete.learner.artifact.Digests;
import dev.accrete.learner.backbone.BackboneFiles;
import dev.accrete.learner.backbone.Checkpoint;
import dev.accrete.learner.backbone.Hub;
import dev.accrete.learner.model.Manifest;
import dev.accrete.registry.Author;
import dev.accrete.registry.ConflictException;
import dev.accrete.registry.Registry;
import dev.accrete.registry.Rollout;
import dev.accrete.registry.Rollouts;
import dev.accrete.registry.TaskRequest;
import dev.accrete.registry.Version;
import dev.accrete.registry.store.Scratch;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A task as it arrives. It stays on local disk until all of it has been checked. */
public final class TaskUpload implements AutoCloseable {
  /** {@code backbone} is a hub id or, if backbone files are added, their folder's name. */
  public record Options(
      String model,
      Map<String, String> recipe,
      @Nullable String backbone,
      @Nullable String idempotencyKey,
      Author author) {}

  /** {@code created} is false if the idempotency key gave an earlier rollout. */
  public record Accepted(Rollout rollout, boolean created) {}

  private static final Logger LOG = LoggerFactory.getLogger(TaskUpload.class);

  private final Platform platform;
  private final Options options;
  private final Scratch.Folder folder;
  private final ImageSpool training;
  private final ImageSpool evaluation;
  private final Map<String, Path> backboneFiles = new TreeMap<>();

  public TaskUpload(Platform platform, Options options) {
    // Names and ranges can be refused before a byte is read; the parent's rules come at the end.
    Recipe.of(options.recipe());
    this.platform = platform;
    this.options = options;
    this.folder = platform.storage().newFolder();
    this.training = new ImageSpool(folder.path().resolve("training.spool"));
    this.evaluation = new ImageSpool(folder.path().resolve("evaluation.spool"));
  }

  public ImageSpool training() {
    return training;
  }

  public ImageSpool evaluation() {
    return evaluation;
  }

  /** Keeps one of {@link BackboneFiles#NAMES}. */
  public void addBackboneFile(String name, InputStream content) {
    if (!BackboneFiles.NAMES.contains(name)) {
      throw new IllegalArgumentException("Not a backbone's file: " + name);
    }
    Path file = folder.path().resolve(name);
    try {
      Files.copy(content, file, StandardCopyOption.REPLACE_EXISTING);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    backboneFiles.put(name, file);
  }

  /** Checks the task, stages it and queues its rollout. A refusal leaves nothing behind. */
  public Accepted submit() {
    if (training.isEmpty()) {
      throw new BadInputException("The upload has no training images under train/CLASS/");
    }
    SortedMap<String, String> backboneDigests = new TreeMap<>();
    backboneFiles.forEach((name, file) -> backboneDigests.put(name, Digests.of(file)));
    String backbone = checkedBackboneSource();
    String fingerprint = fingerprint(backbone, backboneDigests);
    Registry registry = platform.registry();
    Optional<Rollout> earlier =
        registry.rollouts().repeated(options.model(), options.idempotencyKey(), fingerprint);
    if (earlier.isPresent()) {
      return new Accepted(earlier.get(), false);
    }

    List<String> warnings = new ArrayList<>(training.imageSet().warnings());
    Set<String> known = new HashSet<>(training.counts().keySet());
    Optional<Version> live = registry.versions().live(options.model());
    if (live.isPresent()) {
      Manifest parent = platform.storage().manifest(live.get().manifest());
      Inheritance.recipe(parent, options.recipe());
      warnings.addAll(Inheritance.checkBackbone(parent, backbone, backboneDigests));
      known.addAll(parent.classes());
    }
    if (!evaluation.isEmpty()) {
      String first = evaluation.counts().firstKey();
      warnings.addAll(evaluation.keepKnown(known));
      if (evaluation.isEmpty()) {
        throw new BadInputException(
            "No class of the evaluation images, such as '"
                + first
                + "', is in this task or the model");
      }
      warnings.addAll(overlap());
    }

    UUID id = UUID.randomUUID();
    TaskRequest request = stage(id, backbone, backboneDigests, live.isEmpty());
    Rollout rollout;
    try {
      rollout =
          registry
              .rollouts()
              .submit(
                  new Rollouts.Submission(
                      id,
                      options.model(),
                      request,
                      fingerprint,
                      options.idempotencyKey(),
                      options.author(),
                      warnings));
    } catch (ConflictException e) {
      // After any other failure the rollout may exist, so its images are left to the sweep.
      discard(id);
      throw e;
    }
    if (!rollout.id().equals(id)) {
      discard(id);
      return new Accepted(rollout, false);
    }
    platform.dispatcher().startSoon(id);
    return new Accepted(rollout, true);
  }

  private List<String> overlap() {
    Set<String> trained =
        training.images().stream().map(ImageSpool.Image::digest).collect(Collectors.toSet());
    List<String> both =
        evaluation.images().stream()
            .filter(image -> trained.contains(image.digest()))
            .map(ImageSpool.Image::name)
            .toList();
    return both.isEmpty()
        ? List.of()
        : List.of(
            "%d of the evaluation images, such as '%s', are also training images: they flatter the accuracy, and are kept"
                .formatted(both.size(), both.get(0)));
  }

  private @Nullable String checkedBackboneSource() {
    String given = options.backbone();
    if (backboneFiles.isEmpty()) {
      if (given != null && !Hub.isId(given)) {
        throw new BadInputException(
            "The backbone '"
                + given
                + "' is no Hugging Face id, and no backbone files were uploaded");
      }
      return given;
    }
    String source = "folder:" + requireNonNullElse(given, "backbone");
    Checkpoint checkpoint = Checkpoint.open(source, backboneFiles);
    if (platform.registry().versions().live(options.model()).isEmpty()) {
      checkpoint.checkImageSize(Recipe.of(options.recipe()).whole("image-size"));
    }
    return source;
  }

  private String fingerprint(@Nullable String backbone, SortedMap<String, String> backboneDigests) {
    return Digests.ofTexts(
        List.of(
            training.imageSet().digest(),
            evaluation.isEmpty() ? "" : evaluation.imageSet().digest(),
            new TreeMap<>(options.recipe()).toString(),
            requireNonNullElse(backbone, ""),
            backboneDigests.toString()));
  }

  private TaskRequest stage(
      UUID id,
      @Nullable String backbone,
      SortedMap<String, String> backboneDigests,
      boolean mayBeFirst) {
    Storage storage = platform.storage();
    try {
      Artifacts staging = storage.staging(id, folder);
      if (mayBeFirst) {
        backboneFiles.values().forEach(staging::put);
      }
      return new TaskRequest(
          ImagePacks.write(training, staging),
          evaluation.isEmpty()
              ? null
              : ImagePacks.write(evaluation, storage.evaluation(id, folder)),
          training.counts(),
          new TreeMap<>(options.recipe()),
          backbone,
          backboneDigests);
    } catch (RuntimeException e) {
      discard(id);
      throw e;
    }
  }

  private void discard(UUID id) {
    try {
      platform.storage().delete(Storage.STAGING, id);
      platform.storage().delete(Storage.EVALUATION, id);
    } catch (RuntimeException e) {
      LOG.warn("The unused upload {} is left for the sweep: {}", id, e.getMessage());
    }
  }

  @Override
  public void close() {
    folder.close();
  }
}
