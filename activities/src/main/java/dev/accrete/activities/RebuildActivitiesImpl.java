package dev.accrete.activities;

import static java.util.Objects.requireNonNull;

import dev.accrete.activities.step.LabelResult;
import dev.accrete.activities.step.RunningStep;
import dev.accrete.activities.step.StepRunner;
import dev.accrete.common.BadInputException;
import dev.accrete.images.ImageSet;
import dev.accrete.learner.artifact.Artifacts;
import dev.accrete.learner.artifact.Json;
import dev.accrete.learner.confidence.Judgement;
import dev.accrete.learner.model.Shard;
import dev.accrete.platform.erasure.Eraser;
import dev.accrete.platform.rebuild.ImageGatherer;
import dev.accrete.platform.rebuild.ImageLabeller;
import dev.accrete.platform.rebuild.ImagePool;
import dev.accrete.platform.storage.ImagePacks;
import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.registry.lifecycle.RolloutRepository;
import dev.accrete.registry.lifecycle.StepLog;
import dev.accrete.registry.lifecycle.VersionRepository;
import dev.accrete.registry.model.LearnTask;
import dev.accrete.registry.model.RebuildModel;
import dev.accrete.registry.model.RebuildModel.Role;
import dev.accrete.registry.model.Version;
import dev.accrete.registry.store.ScratchSpace;
import dev.accrete.workflows.GatherActivities;
import dev.accrete.workflows.LabelActivities;
import dev.accrete.workflows.Results;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;

/** The steps that turn a rebuild's sources into a task. */
final class RebuildActivitiesImpl implements GatherActivities, LabelActivities {
  /** The result of {@code gather}: the digest of each role's index, and what was left out. */
  private record Staged(Map<Role, String> indexes, SortedMap<String, Integer> leftOut) {}

  private record Answers(Map<String, Judgement> byDigest) {}

  private static final String LABEL = "label";

  private final RolloutRepository rollouts;
  private final StepLog steps;
  private final VersionRepository versions;
  private final ObjectStorage storage;
  private final Eraser eraser;
  private final ImageGatherer gatherer;
  private final ImageLabeller.Factory labellers;
  private final StepRunner runner;

  RebuildActivitiesImpl(
      RolloutRepository rollouts,
      StepLog steps,
      VersionRepository versions,
      ObjectStorage storage,
      Eraser eraser,
      ImageGatherer gatherer,
      ImageLabeller.Factory labellers,
      StepRunner runner) {
    this.rollouts = rollouts;
    this.steps = steps;
    this.versions = versions;
    this.storage = storage;
    this.eraser = eraser;
    this.gatherer = gatherer;
    this.labellers = labellers;
    this.runner = runner;
  }

  @Override
  public Results.Gathered gather(String rollout) {
    return new Results.Gathered(runner.run(rollout, "gather", this::gather));
  }

  @Override
  public int countLabelShards(String rollout, Results.Gathered images) {
    return runner.countShards(
        rollout,
        found -> {
          try (ScratchSpace.Folder copies = storage.newFolder()) {
            Artifacts staging = storage.staging(found.id(), copies);
            String index =
                Json.read(staging.bytes(images.images()), Staged.class)
                    .indexes()
                    .get(Role.UNLABELLED);
            return Shard.over(index == null ? 0 : new ImagePacks(staging, index).images().size());
          }
        });
  }

  private String gather(RunningStep step) {
    RebuildModel rebuild = (RebuildModel) step.rollout().change();
    // First, since a rebuild that is refused keeps its uploads for a retry.
    int erased = eraser.screen(step.rollout(), step::reportImages);
    ImageGatherer.Gathered gathered =
        gatherer.gather(
            new ImageGatherer.Request(
                step.rollout().model(),
                parent(step),
                rebuild.inputs(),
                rebuild.task().skipUnreadable()),
            ImagePool.staged(rebuild.inputs().uploads(), role -> step.staging()),
            step.folder(),
            size -> {},
            step::reportImages);
    rollouts.warn(step.rollout().id(), gathered.warnings());
    gathered.leftOut().merge("withdrawn", erased, Integer::sum);
    Map<Role, String> indexes =
        gathered.images().stage(step.folder().path(), role -> store(step, role));
    return step.staging().put(Json.write(new Staged(indexes, gathered.leftOut())));
  }

  @Override
  public void labelShard(String rollout, Results.Gathered images, int shard, int shards) {
    runner.run(
        rollout,
        StepLog.shardOf(LABEL, shard, shards),
        step -> {
          ImageLabeller labeller = labeller(step, staged(step, images));
          // If images were erased meanwhile, the cut may differ. The last step fills any gap.
          List<Shard> cut = labeller.shards();
          Map<String, Judgement> answers =
              shard < cut.size() ? labeller.answer(cut.get(shard), step::reportImages) : Map.of();
          return step.staging().put(Json.write(new Answers(answers)));
        });
  }

  @Override
  public void label(String rollout, Results.Gathered images) {
    runner.run(
        rollout,
        LABEL,
        step -> {
          Staged staged = staged(step, images);
          ImageLabeller labeller = labeller(step, staged);
          ImageLabeller.Choice choice =
              labeller.choose(answered(step), staged.leftOut(), step::reportImages);
          choice
              .refusal()
              .ifPresent(
                  cause -> {
                    throw new BadInputException(cause);
                  });
          ImageSet chosen = choice.images().images();
          RebuildModel rebuild = (RebuildModel) step.rollout().change();
          LearnTask task =
              rebuild
                  .task()
                  .withImages(
                      labeller.stage(chosen, step.folder().path(), step.staging()),
                      staged.indexes().get(Role.EVALUATION),
                      chosen.counts());
          rollouts.fetched(
              step.rollout().id(), new RebuildModel(task, rebuild.inputs(), choice.labels()));
          LabelResult result = new LabelResult(labeller.personLabelled(), choice.images().unsure());
          return step.staging().put(Json.write(result));
        });
  }

  private Map<String, Judgement> answered(RunningStep step) {
    Map<String, Judgement> answers = new HashMap<>();
    for (StepLog.Attempt attempt : steps.attempts(step.rollout().id())) {
      if (attempt.step().startsWith(LABEL + " ") && attempt.result() != null) {
        answers.putAll(Json.read(step.staging().bytes(attempt.result()), Answers.class).byDigest());
      }
    }
    return answers;
  }

  private static Staged staged(RunningStep step, Results.Gathered images) {
    return Json.read(step.staging().bytes(images.images()), Staged.class);
  }

  private ImageLabeller labeller(RunningStep step, Staged staged) {
    return labellers.of(
        step.rollout().model(),
        parent(step),
        ImagePool.staged(staged.indexes(), role -> store(step, role)));
  }

  /** The new task has its own copy of the evaluation images, so gc can take the old tasks'. */
  private Artifacts store(RunningStep step, Role role) {
    return role == Role.EVALUATION
        ? storage.evaluation(step.rollout().id(), step.folder())
        : step.staging();
  }

  private Version parent(RunningStep step) {
    return versions.get(step.rollout().model(), requireNonNull(step.rollout().parent()));
  }
}
