package dev.accrete.console.api.rollouts;

import dev.accrete.api.rollout.RolloutView;
import dev.accrete.common.BadInputException;
import dev.accrete.console.access.Caller;
import dev.accrete.console.access.Permission;
import dev.accrete.console.access.RequiresPermission;
import dev.accrete.console.http.AdmissionControl;
import dev.accrete.console.http.ClassFilter;
import dev.accrete.console.http.InputValidation;
import dev.accrete.console.http.RequestBodies;
import dev.accrete.console.http.TarUpload;
import dev.accrete.platform.intake.LabelledImages;
import dev.accrete.platform.intake.S3Prefix;
import dev.accrete.platform.intake.TaskIntake;
import dev.accrete.platform.intake.TaskUpload;
import dev.accrete.registry.model.LearnTask;
import dev.accrete.registry.model.Screening;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.HttpResponse;
import io.micronaut.http.HttpStatus;
import io.micronaut.http.MediaType;
import io.micronaut.http.annotation.Controller;
import io.micronaut.http.annotation.Header;
import io.micronaut.http.annotation.Post;
import io.micronaut.http.annotation.QueryValue;
import io.micronaut.http.annotation.RequestBean;
import io.micronaut.scheduling.TaskExecutors;
import io.micronaut.scheduling.annotation.ExecuteOn;
import io.swagger.v3.oas.annotations.Parameter;
import io.swagger.v3.oas.annotations.enums.Explode;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.parameters.RequestBody;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Takes new tasks. */
@Controller("/api/v1")
@Tag(name = "Rollouts")
@RequiresPermission(Permission.OPERATE)
@ExecuteOn(TaskExecutors.IO)
final class SubmissionController {

  private final RolloutViews views;
  private final AdmissionControl admission;
  private final TaskIntake intake;
  private final LabelledImages labelledImages;

  SubmissionController(
      RolloutViews views,
      AdmissionControl admission,
      TaskIntake intake,
      LabelledImages labelledImages) {
    this.labelledImages = labelledImages;
    this.views = views;
    this.admission = admission;
    this.intake = intake;
  }

  /**
   * Submits a task. Each recipe flag is a parameter too, as in `recipe.epochs=5`.
   *
   * @param source An s3:// prefix, in place of uploaded images.
   * @param eval An s3:// prefix of evaluation images.
   * @param classes A class to keep. It may be repeated.
   * @param labelled True learns the kept images that have a true label, in place of uploaded ones.
   * @param replace A task that the same version takes out.
   * @param newClass A label that is a class of its own, however like another's its name or its
   *     images are. It may be repeated.
   * @param noNewClasses True fails the rollout if it has a class that the model lacks.
   * @param key A repeat with the same key gives the same rollout.
   */
  @Post(uri = "/models/{model}/rollouts", consumes = MediaType.ALL)
  @RequestBody(
      required = false,
      description = "`train/CLASS/FILE`, `eval/CLASS/FILE` and `backbone/FILE`.",
      content = {
        @Content(
            mediaType = RequestBodies.TAR,
            schema = @Schema(type = "string", format = "binary")),
        @Content(
            mediaType = MediaType.APPLICATION_OCTET_STREAM,
            schema = @Schema(type = "string", format = "binary"))
      })
  @ApiResponse(responseCode = "202", description = "The new rollout.", useReturnTypeSchema = true)
  @ApiResponse(
      responseCode = "200",
      description = "The earlier rollout with this idempotency key.",
      useReturnTypeSchema = true)
  HttpResponse<RolloutView> submit(
      HttpRequest<?> request,
      String model,
      @QueryValue @Nullable String source,
      @QueryValue @Nullable String eval,
      @QueryValue("class") @Parameter(explode = Explode.TRUE) @Nullable List<String> classes,
      @QueryValue @Nullable Boolean labelled,
      @QueryValue @Nullable Integer replace,
      @RequestBean TaskParameters given,
      @RequestBean TermsParameters terms,
      @QueryValue @Parameter(explode = Explode.TRUE) @Nullable List<String> newClass,
      @QueryValue @Nullable Boolean noNewClasses,
      @QueryValue @Nullable String reason,
      @Header("Idempotency-Key") @Nullable String key) {
    Set<String> wanted = InputValidation.labels(classes);
    TaskUpload.Options options =
        given.options(
            model,
            source(source, eval, wanted, given.pathColumn(), given.labelColumn()),
            terms.terms(),
            key,
            Caller.of(request).author(reason));
    try (AdmissionControl.Ticket ticket = admission.toUpload();
        TaskUpload task = intake.begin(options)) {
      if (given.skipsUnreadable()) {
        task.skipUnreadable();
      }
      task.screen(
          new Screening(
              List.copyOf(InputValidation.labels(newClass)),
              Boolean.TRUE.equals(noNewClasses),
              given.rolloutOfSuspects()));
      if (replace != null) {
        task.replace(replace);
      }
      ClassFilter filter = new ClassFilter(wanted, given.skipsUnreadable());
      if (Boolean.TRUE.equals(labelled)) {
        if (source != null || !wanted.isEmpty() || given.withoutSuspects() != null) {
          throw new BadInputException(
              "labelled takes neither a source nor classes nor withoutSuspects");
        }
        if (RequestBodies.hasTar(request)) {
          new TaskTar(ticket, task.backbone())
              .optional()
              .folder("train", (path, entry) -> refuseBesideLabelled(entry))
              .folder("eval", (path, entry) -> refuseBesideLabelled(entry))
              .read(request);
        }
        labelledImages.addTo(task, options.model());
      } else if (options.source() == null || RequestBodies.hasTar(request)) {
        new TaskTar(ticket, task.backbone())
            .folder("train", (path, entry) -> filter.add(path, entry, task.training()))
            .folder("eval", (path, entry) -> filter.add(path, entry, task.evaluation()))
            .read(request);
      }
      if (options.source() == null) {
        filter.requireWantedIn(task.training());
      }
      return answer(task.submit(), views);
    }
  }

  private static void refuseBesideLabelled(TarUpload.Entry entry) {
    throw new BadInputException(
        "labelled learns the kept images and takes no uploaded ones, but the upload has "
            + InputValidation.quote(entry.shownName()));
  }

  static HttpResponse<RolloutView> answer(TaskUpload.Accepted accepted, RolloutViews views) {
    return HttpResponse.status(accepted.created() ? HttpStatus.ACCEPTED : HttpStatus.OK)
        .header("Location", "/api/v1/rollouts/" + accepted.rollout().id())
        .body(views.of(accepted.rollout()));
  }

  static LearnTask.@Nullable Source source(
      @Nullable String training,
      @Nullable String evaluation,
      Set<String> classes,
      @Nullable String pathColumn,
      @Nullable String labelColumn) {
    if (training == null && evaluation != null) {
      throw new BadInputException("A task's images are all uploaded, or all in an s3:// source");
    }
    return training == null
        ? null
        : new LearnTask.Source(
            S3Prefix.parse(training).toString(),
            evaluation == null ? null : S3Prefix.parse(evaluation).toString(),
            List.copyOf(classes),
            pathColumn,
            labelColumn);
  }
}
