package dev.accrete.console.api.rollouts;

import dev.accrete.console.Backend;
import dev.accrete.console.access.Caller;
import dev.accrete.console.access.Permission;
import dev.accrete.console.access.RequiresPermission;
import dev.accrete.console.api.dto.ModelName;
import dev.accrete.console.api.dto.ReasonRequest;
import dev.accrete.console.api.dto.RetractRequest;
import dev.accrete.console.api.dto.RolloutView;
import dev.accrete.console.http.InputValidation;
import dev.accrete.console.http.JsonBodies;
import dev.accrete.console.http.Query;
import dev.accrete.platform.rollout.RolloutService;
import dev.accrete.registry.Registry;
import dev.accrete.registry.lifecycle.RolloutRepository;
import dev.accrete.registry.model.Author;
import dev.accrete.registry.model.Page;
import dev.accrete.registry.model.Rollout;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.HttpResponse;
import io.micronaut.http.MediaType;
import io.micronaut.http.annotation.Controller;
import io.micronaut.http.annotation.Get;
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
import java.net.URI;

@Controller("/api/v1")
@Tag(name = "Rollouts")
@RequiresPermission(Permission.OPERATE)
@ExecuteOn(TaskExecutors.IO)
final class RolloutController {

  private final Registry registry;
  private final RolloutService decisions;

  RolloutController(Backend backend) {
    this.registry = backend.registry();
    this.decisions = backend.platform().rollouts();
  }

  /** Gives a rollout, with its steps, losses and verdicts. */
  @RequiresPermission(Permission.READ)
  @Get("/rollouts/{id}")
  RolloutView rollout(String id) {
    return view(registry.rollouts().get(InputValidation.id("rollout", id)));
  }

  /** Lists rollouts in order of submission. */
  @RequiresPermission(Permission.READ)
  @Get("/rollouts")
  @Operation(
      parameters = {
        @Parameter(name = "model", in = ParameterIn.QUERY, schema = @Schema(type = "string")),
        @Parameter(name = "state", in = ParameterIn.QUERY, schema = @Schema(type = "string")),
        @Parameter(
            name = "schedule",
            in = ParameterIn.QUERY,
            schema = @Schema(type = "string", format = "uuid")),
        @Parameter(name = "unfinished", in = ParameterIn.QUERY, schema = @Schema(type = "boolean")),
        @Parameter(
            name = "order",
            in = ParameterIn.QUERY,
            schema =
                @Schema(
                    type = "string",
                    allowableValues = {"oldest", "newest"})),
        @Parameter(
            name = "after",
            in = ParameterIn.QUERY,
            description = "The `next` of the page before.",
            schema = @Schema(type = "string")),
        @Parameter(name = "limit", in = ParameterIn.QUERY, schema = @Schema(type = "integer"))
      })
  Page<RolloutView> rollouts(HttpRequest<?> request) {
    Query query =
        new Query(request, "model", "state", "schedule", "unfinished", "order", "after", "limit");
    RolloutRepository.Filter filter =
        new RolloutRepository.Filter(
            query.line("model").map(ModelName::parse).orElse(null),
            query
                .line("state")
                .map(
                    word ->
                        InputValidation.constant("A rollout's state", Rollout.State.values(), word))
                .orElse(null),
            query.line("schedule").map(id -> InputValidation.id("schedule", id)).orElse(null),
            query.flag("unfinished", false));
    return registry
        .rollouts()
        .list(filter, query.newestFirst(), query.after(), query.limit())
        .map(this::view);
  }

  /** Starts a rollout that takes a task out of the live version. */
  @Post(uri = "/models/{model}/retractions", consumes = MediaType.ALL)
  @RequestBody(
      content =
          @Content(
              mediaType = MediaType.APPLICATION_JSON,
              schema = @Schema(implementation = RetractRequest.class)))
  HttpResponse<RolloutView> retract(HttpRequest<?> request, String model) {
    RetractRequest asked = JsonBodies.read(request, RetractRequest.class);
    Rollout retraction =
        decisions.retract(
            ModelName.parse(model),
            JsonBodies.required("task", asked.task()),
            asked.expected(),
            Caller.of(request).author(asked.reason()));
    return HttpResponse.accepted(URI.create("/api/v1/rollouts/" + retraction.id()))
        .body(view(retraction));
  }

  /** Ends a rollout at any stage, and deletes its images. */
  @Post(uri = "/rollouts/{id}/cancel", consumes = MediaType.ALL)
  @RequestBody(
      content =
          @Content(
              mediaType = MediaType.APPLICATION_JSON,
              schema = @Schema(implementation = ReasonRequest.class)))
  RolloutView cancel(HttpRequest<?> request, String id) {
    return view(decisions.cancel(InputValidation.id("rollout", id), author(request)));
  }

  /** Submits a failed, gated or superseded rollout's task again, and gives the new rollout. */
  @Post(uri = "/rollouts/{id}/retry", consumes = MediaType.ALL)
  @RequestBody(
      content =
          @Content(
              mediaType = MediaType.APPLICATION_JSON,
              schema = @Schema(implementation = ReasonRequest.class)))
  RolloutView retry(HttpRequest<?> request, String id) {
    return view(decisions.retry(InputValidation.id("rollout", id), author(request)));
  }

  /** Lets the version of someone else's waiting rollout go live. */
  @RequiresPermission(Permission.APPROVE)
  @Post(uri = "/rollouts/{id}/approve", consumes = MediaType.ALL)
  @RequestBody(
      content =
          @Content(
              mediaType = MediaType.APPLICATION_JSON,
              schema = @Schema(implementation = ReasonRequest.class)))
  RolloutView approve(HttpRequest<?> request, String id) {
    return view(decisions.approve(InputValidation.id("rollout", id), author(request)));
  }

  /** Ends someone else's waiting rollout. Its version is kept, and never goes live. */
  @RequiresPermission(Permission.APPROVE)
  @Post(uri = "/rollouts/{id}/reject", consumes = MediaType.ALL)
  @RequestBody(
      content =
          @Content(
              mediaType = MediaType.APPLICATION_JSON,
              schema = @Schema(implementation = ReasonRequest.class)))
  RolloutView reject(HttpRequest<?> request, String id) {
    return view(decisions.reject(InputValidation.id("rollout", id), author(request)));
  }

  private static Author author(HttpRequest<?> request) {
    return Caller.of(request).author(JsonBodies.read(request, ReasonRequest.class).reason());
  }

  private RolloutView view(Rollout rollout) {
    return RolloutViews.of(registry, rollout);
  }
}
