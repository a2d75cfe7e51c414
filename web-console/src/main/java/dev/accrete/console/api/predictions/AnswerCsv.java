package dev.accrete.console.api.predictions;

import dev.accrete.console.http.Csv;
import dev.accrete.console.http.Limits;
import dev.accrete.platform.intake.S3Prefix;
import dev.accrete.platform.serving.PredictionResult;
import dev.accrete.registry.job.Job;
import dev.accrete.registry.job.JobRepository;
import io.micronaut.http.MutableHttpResponse;
import java.util.UUID;

/** The table of files and their answers, as a job and {@code predict --csv} both give it. */
public final class AnswerCsv {
  public static final String HEADING =
      Csv.row(
          "file",
          "version",
          "label",
          "score",
          "confidence",
          "unknown",
          "familiarity",
          "prediction",
          "error");

  private AnswerCsv() {}

  public static String row(String file, PredictionResult result) {
    return result instanceof PredictionResult.Answered a
        ? Csv.row(
            file,
            a.version(),
            a.label(),
            a.scores().get(0).score(),
            a.confidence(),
            a.unknown(),
            a.familiarity(),
            a.id(),
            null)
        : Csv.row(
            file,
            null,
            null,
            null,
            null,
            null,
            null,
            null,
            ((PredictionResult.Failed) result).error());
  }

  /** Every image of a job. One that still waits has only its name. */
  public static MutableHttpResponse<?> download(JobRepository jobs, UUID id) {
    Job job = jobs.get(id);
    String bucket = "s3://" + S3Prefix.parse(job.source()).bucket() + "/";
    return Csv.download(
        "answers",
        HEADING,
        jobs.results(id, -1, Limits.PAGE),
        next -> jobs.results(id, Long.parseLong(next), Limits.PAGE),
        r ->
            Csv.row(
                bucket + r.key(),
                r.prediction() == null ? null : job.version(),
                r.label(),
                r.score(),
                r.confidence(),
                r.unknown(),
                r.familiarity(),
                r.prediction(),
                r.error()));
  }
}
