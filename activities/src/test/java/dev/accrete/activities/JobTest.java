package dev.accrete.activities;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.base.Preconditions;
import dev.accrete.common.value.AnswerOptions;
import dev.accrete.images.testing.Swatches;
import dev.accrete.platform.config.Settings;
import dev.accrete.platform.intake.SourceBuckets;
import dev.accrete.platform.job.JobRunner;
import dev.accrete.platform.serving.PredictionService;
import dev.accrete.registry.Registry;
import dev.accrete.registry.job.Job;
import dev.accrete.registry.job.JobRepository;
import dev.accrete.registry.lifecycle.RetentionRepository;
import dev.accrete.registry.model.Author;
import dev.accrete.registry.prediction.PredictionRepository;
import dev.accrete.registry.prediction.PredictionSearch;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JobTest {
  private static final int IMAGES = 300;

  @TempDir Path temp;

  /**
   * As after a lost worker that was only slow: the same shard runs twice, at once, and again later.
   */
  @Test
  void everyImageIsOnRecordOnceWithOneVersionHoweverOftenItsShardRuns() throws Exception {
    try (WorkerFixture fixture =
        new WorkerFixture(
            temp,
            settings ->
                settings.put("ACCRETE_SOURCE_BUCKETS", settings.get("ACCRETE_S3_BUCKET")))) {
      Registry registry = fixture.registry;
      fixture.startWorkers();
      fixture.succeeded(fixture.submit("m", "a", "b"));
      fixture.succeeded(fixture.submit("m", "c", "d"));
      fixture.stopWorkers();
      IntStream.range(0, IMAGES)
          .parallel()
          .forEach(i -> fixture.bucket.upload("inbox/" + i + ".png", Swatches.png("a", i)));
      Author ana = new Author("ana", null);
      Job job =
          fixture
              .platform
              .jobs()
              .submit(
                  "m",
                  "live",
                  "s3://" + fixture.environment.get("ACCRETE_S3_BUCKET") + "/inbox",
                  AnswerOptions.NONE,
                  ana);
      registry.aliases().rollBack("m", null, null, ana);
      assertThat(
              registry
                  .removals()
                  .plan("m", new RetentionRepository.Rule(0, Instant.now()))
                  .leaving())
          .isEmpty();

      PredictionService serving = serving(fixture);
      JobRunner runner = fixture.platform.jobRunner(serving);
      registry.jobs().addImages(job.id(), List.of("inbox/7.png"));
      assertThat(runner.list(job.id(), () -> {})).isOne();
      IntStream.range(0, 2)
          .parallel()
          .forEach(
              attempt -> {
                AtomicInteger commits = new AtomicInteger();
                assertThatThrownBy(
                        () ->
                            runner.predict(
                                job.id(),
                                0,
                                () -> Preconditions.checkState(commits.incrementAndGet() < 3)))
                    .isInstanceOf(IllegalStateException.class);
              });
      serving.stop();
      assertThat(registry.jobs().get(job.id()).answered()).isStrictlyBetween(0, IMAGES);

      fixture.startWorkers();
      WorkerFixture.until(() -> registry.jobs().get(job.id()).endedAt() != null);
      assertThat(registry.jobs().get(job.id()))
          .extracting(Job::state, Job::images, Job::answered)
          .containsExactly(Job.State.SUCCEEDED, IMAGES, IMAGES);
      List<PredictionRepository.Recorded> recorded =
          registry
              .search()
              .find(
                  "m",
                  new PredictionSearch.Filter(null, null, null, null, null, null, null, Map.of()),
                  false,
                  null,
                  1_000)
              .items();
      assertThat(recorded).hasSize(IMAGES).allMatch(prediction -> prediction.version() == 2);
      assertThat(registry.jobs().results(job.id(), -1, 1_000).items())
          .extracting(JobRepository.Result::prediction)
          .containsExactlyInAnyOrderElementsOf(
              recorded.stream().map(prediction -> prediction.answer().id()).toList());

      fixture.stopWorkers();
      Job refused = withOneImageRefused(fixture, job.source(), ana);
      fixture.startWorkers();
      WorkerFixture.until(() -> registry.jobs().get(refused.id()).endedAt() != null);
      Job ended = registry.jobs().get(refused.id());
      assertThat(ended)
          .extracting(Job::state, Job::answered, Job::failed)
          .containsExactly(Job.State.FAILED, 1, 1);
      assertThat(ended.error()).contains("refused 1 of the 2 images", "'inbox/1.png'");
    }
  }

  /** A job whose first image met a worker with a wrong key, and whose second still waits. */
  private static Job withOneImageRefused(WorkerFixture fixture, String source, Author author) {
    JobRepository jobs = fixture.registry.jobs();
    Job job = jobs.submit("m", 1, source, author);
    Map<String, String> wrongKey = new HashMap<>(fixture.environment);
    wrongKey.put("ACCRETE_SOURCE_S3_ACCESS_KEY", "revoked");
    wrongKey.put("ACCRETE_SOURCE_S3_SECRET_KEY", "revoked");
    PredictionService serving = serving(fixture);
    try (SourceBuckets buckets = new SourceBuckets(new Settings(wrongKey))) {
      jobs.addImages(job.id(), List.of("inbox/1.png"));
      jobs.markListed(job.id());
      new JobRunner(jobs, buckets, serving).predict(job.id(), 0, () -> {});
    } finally {
      serving.stop();
    }
    fixture.sql("UPDATE jobs SET state = 'listing' WHERE id = ?", job.id());
    jobs.addImages(job.id(), List.of("inbox/2.png"));
    return jobs.markListed(job.id());
  }

  private static PredictionService serving(WorkerFixture fixture) {
    return fixture.platform.serving(new SimpleMeterRegistry());
  }
}
