package dev.accrete.console.api.rollouts;

import dev.accrete.console.Backend;
import dev.accrete.console.access.Caller;
import dev.accrete.console.access.Permission;
import dev.accrete.console.access.RequiresPermission;
import dev.accrete.console.api.dto.ModelName;
import dev.accrete.console.api.dto.RolloutView;
import dev.accrete.console.http.AdmissionControl;
import dev.accrete.console.http.ClassFilter;
import dev.accrete.console.http.InputValidation;
import dev.accrete.console.http.Limits;
import dev.accrete.console.http.Query;
import dev.accrete.console.http.RequestBodies;
import dev.accrete.console.http.TarUpload;
import dev.accrete.learner.BadInputException;
import dev.accrete.learner.backbone.BackboneFiles;
import dev.accrete.platform.Platform;
import dev.accrete.platform.intake.S3Prefix;
import dev.accrete.platform.intake.TaskUpload;
import dev.accrete.registry.model.Rollout;
import dev.accrete.registry.model.TaskRequest;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.HttpResponse;
import io.micronaut.http.HttpStatus;
import io.micronaut.http.MediaType;
import io.micronaut.http.annotation.Controller;
import io.micronaut.http.annotation.Post;
import io.micronaut.scheduling.TaskExecutors;
import io.micronaut.scheduling.annotation.ExecuteOn;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.Parameter;
import io.swagger.v3.oas.annotations.enums.ParameterIn;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.parameters.RequestBody;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Takes new tasks. */
@Controller("/api/v1")
@Tag(name = "Rollouts")
@RequiresPermission(Permission.OPERATE)
@ExecuteOn(TaskExecutors.IO)
final class SubmissionController {
  private final Platform platform;
  private final AdmissionControl admission;

  SubmissionController(Backend backend) {
    this.platform = backend.platform();
    this.admission = backend.admission();
  }

  /** Submits a task. Each recipe flag is a parameter too, as in `recipe.epochs=5`. */
  @Post(uri = "/models/{model}/rollouts", consumes = MediaType.ALL)
  @RequestBody(
      required = false,
      description = "`train/CLASS/FILE`, `eval/CLASS/FILE` and `backbone/FILE`.",
      content =
          @Content(
              mediaType = RequestBodies.TAR,
              schema = @Schema(type = "string", format = "binary")))
  @Operation(
      parameters = {
        @Parameter(
            name = "source",
            in = ParameterIn.QUERY,
            description = "An s3:// prefix, in place of uploaded images.",
            schema = @Schema(type = "string")),
        @Parameter(
            name = "eval",
            in = ParameterIn.QUERY,
            description = "An s3:// prefix of evaluation images.",
            schema = @Schema(type = "string")),
        @Parameter(
            name = "class",
            in = ParameterIn.QUERY,
            description = "A class to keep. It may be repeated.",
            schema = @Schema(type = "string")),
        @Parameter(
            name = "backbone",
            in = ParameterIn.QUERY,
            description = "A Hugging Face id, or a name for the uploaded one.",
            schema = @Schema(type = "string")),
        @Parameter(
            name = "at",
            in = ParameterIn.QUERY,
            description = "It does not start before this time.",
            schema = @Schema(type = "string", format = "date-time")),
        @Parameter(
            name = "promote",
            in = ParameterIn.QUERY,
            description = "False leaves the version as a candidate.",
            schema = @Schema(type = "boolean")),
        @Parameter(
            name = "skipUnreadable",
            in = ParameterIn.QUERY,
            description = "True goes on without images that cannot be read.",
            schema = @Schema(type = "boolean")),
        @Parameter(
            name = "reason",
            in = ParameterIn.QUERY,
            description = "For the audit log.",
            schema = @Schema(type = "string")),
        @Parameter(
            name = "Idempotency-Key",
            in = ParameterIn.HEADER,
            description = "A repeat gives the same rollout.",
            schema = @Schema(type = "string"))
      })
  HttpResponse<RolloutView> submit(HttpRequest<?> request, String model) {
    Query query =
        new Query(
            request,
            "recipe.",
            "backbone",
            "class",
            "reason",
            "source",
            "eval",
            "at",
            "promote",
            "skipUnreadable");
    String key = request.getHeaders().get("Idempotency-Key");
    TaskUpload.Options options =
        new TaskUpload.Options(
            ModelName.parse(model),
            query.under("recipe."),
            query.line("backbone").orElse(null),
            source(query),
            new Rollout.Terms(query.time("at"), query.flag("promote", true), null, null),
            key == null ? null : InputValidation.line("The idempotency key", key, Limits.NAME),
            Caller.of(request).author(query.text("reason")));
    try (AdmissionControl.Ticket ticket = admission.toUpload();
        TaskUpload task = platform.intake().begin(options)) {
      if (query.flag("skipUnreadable", false)) {
        task.skipUnreadable();
      }
      ClassFilter filter = new ClassFilter(query.classes());
      if (options.source() == null || RequestBodies.type(request).equals(RequestBodies.TAR)) {
        read(request, filter, task, ticket);
      }
      if (options.source() == null) {
        filter.requireWantedIn(task.training());
      }
      TaskUpload.Accepted accepted = task.submit();
      return HttpResponse.status(accepted.created() ? HttpStatus.ACCEPTED : HttpStatus.OK)
          .header("Location", "/api/v1/rollouts/" + accepted.rollout().id())
          .body(RolloutViews.of(platform.registry(), accepted.rollout()));
    }
  }

  private static TaskRequest.@Nullable Source source(Query query) {
    Optional<String> training = query.line("source").map(text -> S3Prefix.parse(text).toString());
    Optional<String> evaluation = query.line("eval").map(text -> S3Prefix.parse(text).toString());
    if (training.isEmpty() && evaluation.isPresent()) {
      throw new BadInputException("A task's images are all uploaded, or all in an s3:// source");
    }
    return training
        .map(
            place ->
                new TaskRequest.Source(
                    place, evaluation.orElse(null), List.copyOf(query.classes())))
        .orElse(null);
  }

  private static void read(
      HttpRequest<?> request, ClassFilter filter, TaskUpload task, AdmissionControl.Ticket ticket) {
    try (TarUpload tar = RequestBodies.tar(request, Limits.UPLOAD_FILES, ticket::hold)) {
      for (TarUpload.Entry entry = tar.next(); entry != null; entry = tar.next()) {
        add(entry, filter, task);
      }
    }
  }

  private static void add(TarUpload.Entry entry, ClassFilter filter, TaskUpload task) {
    List<String> path = entry.path();
    if (path.isEmpty()) {
      return;
    }
    List<String> rest = path.subList(1, path.size());
    switch (path.get(0)) {
      case "train" -> filter.add(rest, entry, task.training());
      case "eval" -> filter.add(rest, entry, task.evaluation());
      case "backbone" -> {
        String name = String.join("/", rest);
        if (BackboneFiles.NAMES.contains(name)) {
          if (entry.size() > Limits.BACKBONE_FILE_BYTES) {
            throw Limits.exceeded(
                InputValidation.quote(entry.name()), (Limits.BACKBONE_FILE_BYTES >> 30) + " GiB");
          }
          task.addBackboneFile(name, entry.content());
        }
      }
      default ->
          throw new BadInputException(
              "The entry "
                  + InputValidation.quote(entry.name())
                  + " is not under train/, eval/ or backbone/");
    }
  }
}
