package dev.accrete.activities;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.accrete.activities.step.ErasureScreen;
import dev.accrete.activities.step.ImageValidator;
import dev.accrete.activities.step.LabelScreen;
import dev.accrete.activities.step.RunningStep;
import dev.accrete.activities.step.StepRunner;
import dev.accrete.activities.step.VersionEvaluator;
import dev.accrete.common.BadInputException;
import dev.accrete.common.value.ClassChange;
import dev.accrete.common.value.RolloutState;
import dev.accrete.images.ClassResolver;
import dev.accrete.images.ImageSet;
import dev.accrete.images.Preprocessing;
import dev.accrete.learner.artifact.Artifacts;
import dev.accrete.learner.backbone.BackboneFiles;
import dev.accrete.learner.backbone.Hub;
import dev.accrete.learner.model.Backbones;
import dev.accrete.learner.model.ClassEdit;
import dev.accrete.learner.model.Manifest;
import dev.accrete.learner.model.NearCopySearch;
import dev.accrete.learner.model.Rebuild;
import dev.accrete.learner.model.Retraction;
import dev.accrete.learner.model.Shard;
import dev.accrete.learner.recipe.Hyperparameters;
import dev.accrete.platform.evaluation.StoredNearCopies;
import dev.accrete.platform.intake.ParentCompatibility;
import dev.accrete.platform.intake.S3TaskReader;
import dev.accrete.platform.intake.TaskImages;
import dev.accrete.platform.storage.ImagePacks;
import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.platform.temporal.WorkflowDispatcher;
import dev.accrete.registry.erasure.ErasureRepository;
import dev.accrete.registry.error.UnavailableException;
import dev.accrete.registry.lifecycle.ImageHashRepository;
import dev.accrete.registry.lifecycle.PolicyRepository;
import dev.accrete.registry.lifecycle.RolloutRepository;
import dev.accrete.registry.lifecycle.RolloutTransitions;
import dev.accrete.registry.lifecycle.VersionRepository;
import dev.accrete.registry.model.Change;
import dev.accrete.registry.model.EditClasses;
import dev.accrete.registry.model.LearnTask;
import dev.accrete.registry.model.RetractTask;
import dev.accrete.registry.model.Rollout;
import dev.accrete.registry.model.Version;
import dev.accrete.registry.store.ScratchSpace;
import dev.accrete.workflows.GeneralActivities;
import dev.accrete.workflows.Results.Accumulated;
import dev.accrete.workflows.Results.Candidate;
import dev.accrete.workflows.Results.Extracted;
import dev.accrete.workflows.Results.Ingested;
import dev.accrete.workflows.Results.Solved;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;

/** The steps of a rollout that need no accelerator. */
final class GeneralActivitiesImpl implements GeneralActivities {
  private final ImageHashRepository imageHashes;
  private final ErasureRepository erasures;
  private final ErasureScreen erased;
  private final LabelScreen labels;
  private final RolloutTransitions rolloutTransitions;
  private final PolicyRepository policies;
  private final RolloutRepository rollouts;
  private final VersionRepository versions;
  private final ObjectStorage storage;
  private final Backbones backbones;
  private final S3TaskReader sources;
  private final Supplier<Hub> hub;
  private final WorkflowDispatcher dispatcher;
  private final StepRunner runner;

  GeneralActivitiesImpl(
      ImageHashRepository imageHashes,
      ErasureRepository erasures,
      ErasureScreen erased,
      LabelScreen labels,
      RolloutTransitions rolloutTransitions,
      PolicyRepository policies,
      RolloutRepository rollouts,
      VersionRepository versions,
      ObjectStorage storage,
      Backbones backbones,
      S3TaskReader sources,
      Supplier<Hub> hub,
      WorkflowDispatcher dispatcher,
      StepRunner runner) {
    this.imageHashes = imageHashes;
    this.erasures = erasures;
    this.erased = erased;
    this.labels = labels;
    this.rolloutTransitions = rolloutTransitions;
    this.policies = policies;
    this.rollouts = rollouts;
    this.versions = versions;
    this.storage = storage;
    this.backbones = backbones;
    this.sources = sources;
    this.hub = hub;
    this.dispatcher = dispatcher;
    this.runner = runner;
  }

  @Override
  public Ingested ingest(String rollout) {
    Rollout found = rollouts.get(UUID.fromString(rollout));
    if (!found.isRebuild() && versions.wasRebuilt(found.model())) {
      // It may name the backbone or the image size that the model had when it was submitted.
      LearnTask task = found.learning();
      rollouts.amend(found.id(), task.inheriting(ParentCompatibility.trainingOnly(task.recipe())));
    }
    if (found.learning().training() == null) {
      runner.run(rollout, "fetch", this::fetch);
    }
    erased.runIfNeeded(found);
    Integer replaced = found.takesOut();
    String without =
        replaced == null ? null : runner.run(rollout, "retract", step -> takeOut(step, replaced));
    String base =
        runner.run(
            rollout,
            "ingest",
            step -> {
              Integer parent = step.rollout().parent();
              if (!step.rollout().isRebuild()) {
                if (parent != null) {
                  // As they came: a rename, or leaving out suspects, changes their digest.
                  ParentCompatibility.refuseRepeat(
                      storage.manifest(
                          without != null
                              ? without
                              : versions.get(found.model(), parent).manifest()),
                      ImageSet.of(step.trainingImages().images()));
                }
                labels.settle(step, classesOfParent(step.rollout()));
              }
              if (parent == null) {
                return origin(step);
              }
              if (without != null) {
                return replacing(step, parent, without);
              }
              return step.rollout().isRebuild()
                  ? rebuilt(step, parent)
                  : inherited(step, versions.get(found.model(), parent).manifest());
            });
    return new Ingested(base);
  }

  private String fetch(RunningStep step) {
    Rollout rollout = step.rollout();
    TaskImages images = new TaskImages(step.folder());
    rollouts.warn(
        rollout.id(),
        sources.fetch(
            requireNonNull(rollout.learning().source()),
            images,
            rollout.learning().skipUnreadable(),
            step::reportImages));
    rollouts.warn(rollout.id(), images.dropErased(storage, rollout.model()));
    rollouts.warn(
        rollout.id(), images.check(classesOfParent(rollout), rollout.learning().screening()));
    rollouts.fetched(rollout.id(), images.stage(storage, rollout.id(), rollout.learning()));
    return "";
  }

  private ClassResolver classesOfParent(Rollout rollout) {
    Integer parent = rollout.parent();
    return parent == null
        ? ClassResolver.NONE
        : ClassEdit.resolver(storage.manifest(versions.get(rollout.model(), parent).manifest()));
  }

  private String origin(RunningStep step) {
    Hyperparameters recipe =
        firstRecipe(
            step, Hyperparameters.of(step.rollout().learning().recipe()), new NearCopySearch());
    return pinBackbone(step, recipe).store(storage.kept());
  }

  private String rebuilt(RunningStep step, int parent) {
    LearnTask request = step.rollout().learning();
    String digest = versions.get(step.rollout().model(), parent).manifest();
    Manifest live = storage.manifest(digest);
    Hyperparameters recipe =
        firstRecipe(
            step,
            Rebuild.recipe(live, request.recipe()),
            new StoredNearCopies(imageHashes, step.rollout().model(), live).search(false));
    Artifacts kept = storage.kept();
    Manifest origin =
        request.backbone() == null ? Rebuild.origin(live, recipe, kept) : pinBackbone(step, recipe);
    // Images may have been erased since they were labelled and counted.
    int images = step.trainingImages().images().size();
    int modelLabelled = step.modelLabelled().size();
    rollouts.recount(
        step.rollout().id(),
        requireNonNull(step.rollout().rebuildLabels())
            .withCounts(images - modelLabelled, modelLabelled));
    int unsure = images - step.adapterImages().size();
    return Rebuild.base(kept, digest, origin, modelLabelled, unsure).store(kept);
  }

  /** Decides what a recipe leaves to a first task's images, and checks those. */
  private Hyperparameters firstRecipe(
      RunningStep step, Hyperparameters open, NearCopySearch copies) {
    List<String> choices = new ArrayList<>();
    Hyperparameters recipe =
        open.decidedBy(ImageSet.of(step.trainingImages().images()), choices::add);
    rollouts.warn(step.rollout().id(), choices);
    new ImageValidator(step, recipe.preprocessing(), copies)
        .settle(imageHashes, erasures, rollouts);
    return recipe;
  }

  private Manifest pinBackbone(RunningStep step, Hyperparameters recipe) {
    LearnTask request = step.rollout().learning();
    String source = requireNonNullElse(request.backbone(), BackboneFiles.DEFAULT);
    Map<String, Path> files = new TreeMap<>();
    request.backboneFiles().forEach((name, digest) -> files.put(name, step.staging().get(digest)));
    if (files.isEmpty()) {
      try {
        files.putAll(hub.get().fetch(source, step::reportDownload));
      } catch (UncheckedIOException e) {
        throw new UnavailableException("The model hub", e);
      }
    }
    return Manifest.origin(source, files, recipe, storage.kept());
  }

  /** Gives the manifest that a replacement learns on top of. It never becomes a version. */
  private String takeOut(RunningStep step, int task) {
    Rollout rollout = step.rollout();
    Optional<Version> parent =
        Optional.ofNullable(rollout.parent()).map(number -> versions.get(rollout.model(), number));
    ParentCompatibility.requireReplaceable(parent, task);
    return store(Retraction.of(storage.kept(), parent.orElseThrow().manifest(), task)).manifest();
  }

  /** Also tells of what the old task had, and its replacement lacks. */
  private String replacing(RunningStep step, int parent, String without) {
    inherited(step, without);
    Rollout rollout = rollouts.get(step.rollout().id());
    LearnTask request = rollout.learning();
    Manifest before = storage.manifest(versions.get(rollout.model(), parent).manifest());
    for (String label : request.classes().keySet()) {
      if (!before.classes().contains(label)
          && before.presentName(requireNonNull(request.replaces()), label).isEmpty()
          && !request.screening().newClasses().contains(label)) {
        throw new BadInputException(
            "The class '%s' was dropped. Leave it out, or bring it back with --new-class '%1$s'"
                .formatted(label));
      }
    }
    Set<String> lost = new TreeSet<>(before.classes());
    storage.manifest(without).classes().forEach(lost::remove);
    lost.removeAll(request.classes().keySet());
    List<String> warnings = new ArrayList<>();
    if (!lost.isEmpty()) {
      warnings.add(
          "The new version lacks these classes of task %d, because the replacement has no images of them: %s"
              .formatted(request.replaces(), String.join(", ", lost)));
    }
    if (request.evaluation() == null
        && versions.evaluationImages(rollout.model(), parent).stream()
            .anyMatch(set -> Objects.equals(set.task(), request.replaces()))) {
      warnings.add(
          "The evaluation images of task %d go with it, and the replacement brings none"
              .formatted(request.replaces()));
    }
    rollouts.warn(rollout.id(), warnings);
    return without;
  }

  private String inherited(RunningStep step, String digest) {
    Rollout rollout = step.rollout();
    Manifest manifest = storage.manifest(digest);
    LearnTask request = rollout.learning();
    Preprocessing preprocessing =
        ParentCompatibility.recipe(manifest, request.recipe()).preprocessing();
    NearCopySearch copies =
        new StoredNearCopies(imageHashes, rollout.model(), manifest).search(true);
    ImageSet images =
        ImageSet.of(
            new ImageValidator(step, preprocessing, copies)
                .settle(imageHashes, erasures, rollouts)
                .images());
    rollouts.warn(rollout.id(), preprocessing.warnings(images));
    rollouts.warn(
        rollout.id(),
        ParentCompatibility.checkBackbone(manifest, request.backbone(), request.backboneFiles()));
    ParentCompatibility.refuseRepeat(manifest, images);
    return digest;
  }

  @Override
  public int countTrainingShards(String rollout) {
    return runner.countShards(
        rollout,
        found -> {
          try (ScratchSpace.Folder copies = storage.newFolder()) {
            return Shard.over(
                new ImagePacks(
                        storage.staging(found.id(), copies),
                        requireNonNull(found.learning().training()))
                    .images()
                    .size());
          }
        });
  }

  @Override
  public int countEvaluationShards(String rollout, Candidate candidate) {
    return runner.countShards(
        rollout,
        found -> {
          if (found.isRetraction()) {
            return List.of(); // its shards would fill the general workers' slots
          }
          try (ScratchSpace.Folder copies = storage.newFolder()) {
            return new VersionEvaluator(
                    imageHashes,
                    policies,
                    rollouts,
                    versions,
                    storage,
                    backbones,
                    found.model(),
                    candidate.version(),
                    copies)
                .shards();
          }
        });
  }

  @Override
  public Accumulated accumulate(String rollout, Extracted task) {
    String snapshot =
        runner.run(
            rollout,
            "accumulate",
            step -> step.task(backbones, task.base()).accumulate(task.features()));
    return new Accumulated(task.base(), task.features(), snapshot);
  }

  @Override
  public Solved solve(String rollout, Accumulated task) {
    String weights =
        runner.run(
            rollout,
            "solve",
            step ->
                step.task(backbones, task.base())
                    .solve(
                        task.features(),
                        task.snapshot(),
                        findings ->
                            labels.judge(
                                step, findings, classesOfParent(step.rollout()).classes())));
    return new Solved(task.base(), task.features(), task.snapshot(), weights);
  }

  @Override
  public Candidate register(String rollout, Solved task) {
    return candidate(
        rollout,
        "register",
        step -> {
          UUID id = step.rollout().id();
          int number = rollouts.reserveTask(id);
          Manifest manifest =
              step.task(backbones, task.base())
                  .manifest(number, task.features(), task.snapshot(), task.weights());
          Manifest.Task added = manifest.tasks().get(manifest.tasks().size() - 1);
          return versions.register(
              id,
              new VersionRepository.Learned(
                  store(manifest), added.data(), added.adapter(), added.recipe()));
        });
  }

  @Override
  public Candidate retract(String rollout) {
    return derived(
        rollout,
        "retract",
        (change, parent) ->
            Retraction.of(storage.kept(), parent.manifest(), ((RetractTask) change).task()));
  }

  @Override
  public Candidate editClasses(String rollout) {
    return derived(
        rollout,
        "edit",
        (change, parent) -> {
          ClassChange edit = ((EditClasses) change).edit();
          edit.obstacle(parent.classes())
              .ifPresent(
                  obstacle -> {
                    throw new BadInputException(obstacle);
                  });
          return ClassEdit.of(storage.kept(), parent.manifest(), edit.from(), edit.to());
        });
  }

  /** A candidate that is made from its parent alone. */
  private Candidate derived(
      String rollout, String name, BiFunction<Change, Version, Manifest> make) {
    return candidate(
        rollout,
        name,
        step -> {
          Rollout found = step.rollout();
          Version parent = versions.get(found.model(), requireNonNull(found.parent()));
          return versions.register(found.id(), store(make.apply(found.change(), parent)));
        });
  }

  private Candidate candidate(String rollout, String name, ToIntFunction<RunningStep> register) {
    int version =
        Integer.parseInt(
            runner.run(rollout, name, step -> Integer.toString(register.applyAsInt(step))));
    String model = rollouts.get(UUID.fromString(rollout)).model();
    return new Candidate(version, !versions.evaluationImages(model, version).isEmpty());
  }

  private VersionRepository.Contents store(Manifest manifest) {
    return new VersionRepository.Contents(
        manifest.store(storage.kept()),
        manifest.tasks().stream().map(Manifest.Task::number).toList(),
        manifest.classes().stream().sorted().toList());
  }

  @Override
  public boolean gate(String rollout) {
    String state =
        runner.run(
            rollout,
            "gate",
            step -> {
              RolloutState judged = rolloutTransitions.judge(step.rollout().id());
              dispatcher.wakeNextSoon(step.rollout().model());
              return judged.name();
            });
    return state.equals(RolloutState.RUNNING.name());
  }

  @Override
  public void promote(String rollout) {
    runner.run(
        rollout,
        "promote",
        step -> {
          RolloutState state = rolloutTransitions.promote(step.rollout().id());
          dispatcher.wakeNextSoon(step.rollout().model());
          return state.name();
        });
  }

  @Override
  public void clean(String rollout) {
    UUID id = UUID.fromString(rollout);
    Rollout ended = rollouts.get(id);
    if (ended.hasWorkAfter(ended.state())) {
      runner.run(
          rollout,
          "clean",
          step -> {
            storage.delete(ObjectStorage.STAGING, id);
            if (step.rollout().version() == null) {
              storage.delete(ObjectStorage.EVALUATION, id);
            }
            return "";
          });
      rolloutTransitions.markDone(id);
    }
  }
}
