package dev.accrete.activities;

import dev.accrete.activities.step.RunningStep;
import dev.accrete.activities.step.StepRunner;
import dev.accrete.activities.step.VersionEvaluator;
import dev.accrete.learner.model.Backbones;
import dev.accrete.learner.model.Extractor;
import dev.accrete.learner.model.Shard;
import dev.accrete.learner.training.TrainingListener;
import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.registry.lifecycle.ImageHashRepository;
import dev.accrete.registry.lifecycle.PolicyRepository;
import dev.accrete.registry.lifecycle.RolloutRepository;
import dev.accrete.registry.lifecycle.StepLog;
import dev.accrete.registry.lifecycle.VersionRepository;
import dev.accrete.workflows.AcceleratorActivities;
import dev.accrete.workflows.Results.Candidate;
import dev.accrete.workflows.Results.Extracted;
import dev.accrete.workflows.Results.Ingested;
import dev.accrete.workflows.Results.Trained;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;

/** The steps of a rollout that run the transformer. */
final class AcceleratorActivitiesImpl implements AcceleratorActivities {
  private static final String EXTRACT = "extract";
  private static final String EVALUATE = "evaluate";

  private final ImageHashRepository imageHashes;
  private final PolicyRepository policies;
  private final RolloutRepository rollouts;
  private final StepLog steps;
  private final VersionRepository versions;
  private final ObjectStorage storage;
  private final Backbones backbones;
  private final StepRunner runner;

  AcceleratorActivitiesImpl(
      ImageHashRepository imageHashes,
      PolicyRepository policies,
      RolloutRepository rollouts,
      StepLog steps,
      VersionRepository versions,
      ObjectStorage storage,
      Backbones backbones,
      StepRunner runner) {
    this.imageHashes = imageHashes;
    this.policies = policies;
    this.rollouts = rollouts;
    this.steps = steps;
    this.versions = versions;
    this.storage = storage;
    this.backbones = backbones;
    this.runner = runner;
  }

  @Override
  public Trained train(String rollout, Ingested task) {
    String adapter =
        runner.run(
            rollout,
            "train",
            step -> {
              List<StepLog.Epoch> finished = steps.epochs(step.rollout().id());
              byte[] checkpoint =
                  finished.isEmpty()
                      ? null
                      : step.staging().bytes(finished.get(finished.size() - 1).checkpoint());
              return step.task(backbones, task.base(), step.adapterImages())
                  .train(checkpoint, listener(step))
                  .orElse("");
            });
    return new Trained(task.base(), adapter.isEmpty() ? null : adapter);
  }

  private TrainingListener listener(RunningStep step) {
    return new TrainingListener() {
      @Override
      public void onBatch(int epoch, int epochs, int batch, int batches, double loss) {
        step.reportBatches(
            (epoch - 1L) * batches + batch, (long) epochs * batches, epoch, epochs, loss);
      }

      @Override
      public void onEpoch(int epoch, double meanLoss, byte[] checkpoint) {
        String digest = step.staging().put(checkpoint);
        steps.recordEpoch(step.rollout().id(), new StepLog.Epoch(epoch, meanLoss, digest));
      }
    };
  }

  @Override
  public void extractShard(String rollout, Trained task, int shard, int shards) {
    runner.run(
        rollout,
        StepLog.shardOf(EXTRACT, shard, shards),
        step -> {
          Extractor extractor = extractor(step, task);
          return extractor.share(extractor.shards().get(shard), step::reportImages);
        });
  }

  @Override
  public Extracted extract(String rollout, Trained task) {
    String features =
        runner.run(
            rollout,
            EXTRACT,
            step -> extractor(step, task).whole(doneShards(step, EXTRACT), step::reportImages));
    return new Extracted(task.base(), features);
  }

  private Extractor extractor(RunningStep step, Trained task) {
    return step.task(backbones, task.base()).extractor(task.adapter(), step.modelLabelled());
  }

  @Override
  public void evaluateShard(String rollout, Candidate candidate, int shard, int shards) {
    runner.run(
        rollout,
        StepLog.shardOf(EVALUATE, shard, shards),
        step -> evaluator(step, candidate).stage(shard, shards, step));
  }

  @Override
  public void evaluate(String rollout, Candidate candidate) {
    runner.run(
        rollout,
        EVALUATE,
        step -> {
          evaluator(step, candidate).record(doneShards(step, EVALUATE), step);
          return "";
        });
  }

  private VersionEvaluator evaluator(RunningStep step, Candidate candidate) {
    return new VersionEvaluator(
        imageHashes,
        policies,
        rollouts,
        versions,
        storage,
        backbones,
        step.rollout().model(),
        candidate.version(),
        step.folder());
  }

  private Function<Shard, Optional<String>> doneShards(RunningStep step, String name) {
    List<StepLog.Attempt> attempts = steps.attempts(step.rollout().id());
    return shard ->
        attempts.stream()
            .filter(
                attempt ->
                    attempt.step().equals(StepLog.shardOf(name, shard.index(), shard.count())))
            .map(StepLog.Attempt::result)
            .filter(Objects::nonNull)
            .findFirst();
  }
}
