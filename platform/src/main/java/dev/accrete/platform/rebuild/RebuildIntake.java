package dev.accrete.platform.rebuild;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Lists;
import com.google.common.collect.Multiset;
import dev.accrete.api.rollout.Estimate;
import dev.accrete.api.rollout.RebuildPreview;
import dev.accrete.common.BadInputException;
import dev.accrete.common.Digests;
import dev.accrete.common.value.RebuildLabels;
import dev.accrete.images.LabelledImage;
import dev.accrete.learner.Progress;
import dev.accrete.learner.artifact.Artifacts;
import dev.accrete.learner.model.Manifest;
import dev.accrete.learner.model.Rebuild;
import dev.accrete.learner.recipe.Hyperparameters;
import dev.accrete.learner.recipe.Option;
import dev.accrete.platform.intake.BackboneUpload;
import dev.accrete.platform.intake.S3TaskReader;
import dev.accrete.platform.intake.Submitter;
import dev.accrete.platform.intake.TaskEstimator;
import dev.accrete.platform.intake.TaskUpload;
import dev.accrete.platform.storage.ImagePacks;
import dev.accrete.platform.storage.ImageSpool;
import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.registry.lifecycle.AliasRepository;
import dev.accrete.registry.lifecycle.VersionRepository;
import dev.accrete.registry.model.LearnTask;
import dev.accrete.registry.model.RebuildModel;
import dev.accrete.registry.model.RebuildModel.Role;
import dev.accrete.registry.model.Version;
import dev.accrete.registry.store.ScratchSpace;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Where every rebuild comes in, from the API, the console or a schedule. */
public final class RebuildIntake {
  private final VersionRepository versions;
  private final ObjectStorage storage;
  private final S3TaskReader sources;
  private final Submitter submitter;
  private final ImageGatherer gatherer;
  private final ImageLabeller.Factory labellers;
  private final TaskEstimator estimator;

  public RebuildIntake(
      VersionRepository versions,
      ObjectStorage storage,
      S3TaskReader sources,
      Submitter submitter,
      ImageGatherer gatherer,
      ImageLabeller.Factory labellers,
      TaskEstimator estimator) {
    this.versions = versions;
    this.storage = storage;
    this.sources = sources;
    this.submitter = submitter;
    this.gatherer = gatherer;
    this.labellers = labellers;
    this.estimator = estimator;
  }

  /** The caller adds any files, submits or previews the rebuild, and closes it. */
  public Upload begin(
      TaskUpload.Options options, RebuildModel.Inputs inputs, boolean skipUnreadable) {
    return new Upload(options, inputs, skipUnreadable);
  }

  /** A rebuild as it arrives. It stays on local disk until it has been checked. */
  public final class Upload implements AutoCloseable {
    private final TaskUpload.Options options;
    private final RebuildModel.Inputs inputs;
    private final boolean skipUnreadable;
    private final Version live;
    private final Manifest manifest;
    private final Hyperparameters recipe;
    private final ScratchSpace.Folder folder;
    private final Map<Role, ImageSpool> uploads;
    private final BackboneUpload backbone;

    private Upload(TaskUpload.Options options, RebuildModel.Inputs inputs, boolean skipUnreadable) {
      this.options = options;
      this.inputs = inputs;
      this.skipUnreadable = skipUnreadable;
      for (RebuildModel.Prefix prefix : inputs.prefixes()) {
        S3TaskReader.requireReadable(prefix.asSource(), options.author());
        sources.checkAllowed(prefix.asSource());
      }
      live = versions.resolve(options.model(), AliasRepository.LIVE);
      manifest = storage.manifest(live.manifest());
      recipe = Rebuild.recipe(manifest, options.recipe());
      folder = storage.newFolder();
      uploads = ImagePool.spools(folder.path(), ".uploaded");
      backbone = new BackboneUpload(options.backbone(), folder.path());
    }

    public ImageSpool images(Role role) {
      return requireNonNull(uploads.get(role));
    }

    public BackboneUpload backbone() {
      return backbone;
    }

    /** Stages the files and queues the rollout. A refusal leaves nothing behind. */
    public TaskUpload.Accepted submit() {
      String source = check();
      SortedMap<String, String> files = backbone.digests();
      String fingerprint =
          Digests.ofTexts(
              Stream.concat(
                      uploads.values().stream()
                          .map(spool -> spool.isEmpty() ? "" : spool.imageSet().digest()),
                      Stream.of(
                              inputs,
                              options.terms().promotes(),
                              skipUnreadable,
                              new TreeMap<>(options.recipe()),
                              source,
                              files)
                          .map(String::valueOf))
                  .toList());
      LearnTask task = LearnTask.of(options.recipe(), source, files, skipUnreadable);
      return submitter
          .repeated(options, fingerprint)
          .orElseGet(
              () ->
                  submitter.submit(
                      options,
                      fingerprint,
                      storage.dropErased(options.model(), uploads.values()),
                      List.of(),
                      id -> stage(id, task)));
    }

    private RebuildModel stage(UUID id, LearnTask task) {
      Artifacts staging = storage.staging(id, folder);
      backbone.stage(staging);
      Map<Role, String> staged = new EnumMap<>(Role.class);
      uploads.forEach(
          (role, spool) -> {
            if (!spool.isEmpty()) {
              staged.put(role, ImagePacks.write(spool, staging));
            }
          });
      return new RebuildModel(task, inputs.withUploads(staged), null);
    }

    /** Gathers and labels the images as the rollout would, and stores nothing. */
    public RebuildPreview preview(LongConsumer beforeWrite) {
      boolean sameBackbone = check() == null;
      ImagePool pool = new ImagePool();
      uploads.forEach(pool::addAll);
      ImageGatherer.Gathered gathered =
          gatherer.gather(
              new ImageGatherer.Request(options.model(), live, inputs, skipUnreadable),
              pool,
              folder,
              beforeWrite,
              Progress.NONE);
      long start = System.nanoTime();
      ImageLabeller.Choice choice =
          labellers
              .of(options.model(), live, gathered.images())
              .choose(Map.of(), gathered.leftOut(), Progress.NONE);
      // The live version sees the images twice: to label them, and for their alignment.
      long labelling = 2 * Duration.ofNanos(System.nanoTime() - start).toSeconds();
      List<LabelledImage> evaluation = gathered.images().get(Role.EVALUATION);
      Multiset<String> evaluated =
          HashMultiset.create(Lists.transform(evaluation, LabelledImage::label));
      RebuildLabels labels = choice.labels();
      Estimate learning =
          estimator.ofRebuild(
              options.model(),
              manifest,
              recipe,
              sameBackbone,
              labels.personLabelled() + labels.modelLabelled(),
              evaluation.size());
      return new RebuildPreview(
          choice.images().classes().entrySet().stream()
              .map(
                  each ->
                      new RebuildPreview.OfClass(
                          each.getKey(),
                          each.getValue().byPeople(),
                          each.getValue().byModel(),
                          each.getValue().needed(),
                          evaluated.count(each.getKey())))
              .toList(),
          labels,
          choice.images().refusal().orElse(null),
          gathered.warnings(),
          new Estimate(learning.seconds() + labelling, learning.measured(), learning.recipe()));
    }

    /** Refuses what no live version could be rebuilt from. Gives the backbone, if one was named. */
    private @Nullable String check() {
      if (!inputs.fromTraffic()
          && images(Role.LABELLED).isEmpty()
          && images(Role.UNLABELLED).isEmpty()
          && inputs.prefixes().stream().allMatch(prefix -> prefix.role() == Role.EVALUATION)) {
        throw new BadInputException(
            "A rebuild needs labelled images, unlabelled images or the kept traffic");
      }
      int size = recipe.get(Option.IMAGE_SIZE);
      if (options.backbone() == null
          && backbone.isEmpty()
          && options.recipe().containsKey(Option.IMAGE_SIZE.name())) {
        manifest.backbone().open(storage.kept()).checkImageSize(size);
      }
      return backbone.checkedSource(OptionalInt.of(size));
    }

    @Override
    public void close() {
      folder.close();
    }
  }
}
