package dev.accrete.console.api.models;

import dev.accrete.console.Backend;
import dev.accrete.console.access.Caller;
import dev.accrete.console.access.Permission;
import dev.accrete.console.access.RequiresPermission;
import dev.accrete.console.api.dto.ModelName;
import dev.accrete.console.api.dto.ModelRequest;
import dev.accrete.console.api.dto.PolicyRequest;
import dev.accrete.console.api.dto.VersionDiff;
import dev.accrete.console.api.dto.VersionView;
import dev.accrete.console.http.InputValidation;
import dev.accrete.console.http.JsonBodies;
import dev.accrete.console.http.Paged;
import dev.accrete.console.http.Query;
import dev.accrete.registry.Registry;
import dev.accrete.registry.error.NotFoundException;
import dev.accrete.registry.lifecycle.AliasHistory;
import dev.accrete.registry.lifecycle.ModelRepository;
import dev.accrete.registry.model.Page;
import dev.accrete.registry.model.Policy;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.HttpResponse;
import io.micronaut.http.MediaType;
import io.micronaut.http.annotation.Controller;
import io.micronaut.http.annotation.Get;
import io.micronaut.http.annotation.Post;
import io.micronaut.http.annotation.Put;
import io.micronaut.scheduling.TaskExecutors;
import io.micronaut.scheduling.annotation.ExecuteOn;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.parameters.RequestBody;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.time.Instant;

@Controller("/api/v1/models")
@Tag(name = "Models")
@RequiresPermission(Permission.READ)
@ExecuteOn(TaskExecutors.IO)
final class ModelController {

  private final Backend backend;
  private final Registry registry;

  ModelController(Backend backend) {
    this.backend = backend;
    this.registry = backend.registry();
  }

  /** Lists models by name. */
  @Paged
  @Get
  Page<ModelRepository.Model> models(HttpRequest<?> request) {
    Query query = new Query(request, "after", "limit");
    return registry
        .models()
        .list(query.line("after").map(ModelName::parse).orElse(""), query.limit());
  }

  /** Makes a model with no task, so that a policy can bind its first. */
  @RequiresPermission(Permission.OPERATE)
  @Post(consumes = MediaType.ALL)
  @RequestBody(
      content =
          @Content(
              mediaType = MediaType.APPLICATION_JSON,
              schema = @Schema(implementation = ModelRequest.class)))
  HttpResponse<ModelRepository.Model> create(HttpRequest<?> request) {
    ModelRequest asked = JsonBodies.read(request, ModelRequest.class);
    return HttpResponse.created(
        registry
            .models()
            .create(
                ModelName.parse(JsonBodies.required("name", asked.name())),
                Caller.of(request).author(asked.reason())));
  }

  /** Gives a model, with the number of its live version. */
  @Get("/{model}")
  ModelRepository.Model model(String model) {
    return registry.models().get(ModelName.parse(model));
  }

  /** Gives the rules that a version must meet before it goes live. */
  @Get("/{model}/policy")
  Policy policy(String model) {
    return registry.policies().get(ModelName.parse(model));
  }

  /** Replaces the policy. What is left out is switched off. */
  @RequiresPermission(Permission.ADMINISTER)
  @Put(uri = "/{model}/policy", consumes = MediaType.ALL)
  @RequestBody(
      content =
          @Content(
              mediaType = MediaType.APPLICATION_JSON,
              schema = @Schema(implementation = PolicyRequest.class)))
  Policy setPolicy(HttpRequest<?> request, String model) {
    PolicyRequest asked = JsonBodies.readPresent(request, PolicyRequest.class);
    Policy policy =
        new Policy(
            InputValidation.share("minAccuracy", asked.minAccuracy()),
            InputValidation.share("maxOldDrop", asked.maxOldDrop()),
            InputValidation.share("minNewClassAccuracy", asked.minNewClassAccuracy()),
            Boolean.TRUE.equals(asked.approval()),
            Boolean.TRUE.equals(asked.keepInputs()));
    return registry
        .policies()
        .set(ModelName.parse(model), policy, Caller.of(request).author(asked.reason()));
  }

  /** Lists versions, oldest first. */
  @Paged
  @Get("/{model}/versions")
  Page<VersionView> versions(HttpRequest<?> request, String model) {
    Query query = new Query(request, "after", "limit");
    return registry
        .versions()
        .list(ModelName.parse(model), query.after(), query.limit())
        .map(VersionView::of);
  }

  /** Gives a version by its number or an alias. */
  @Get("/{model}/versions/{version}")
  VersionView version(String model, String version) {
    return VersionView.of(backend.version(model, version));
  }

  /** Gives the classes, adapters, settings and accuracies in which another version differs. */
  @Get("/{model}/versions/{version}/diff/{other}")
  VersionDiff diff(String model, String version, String other) {
    return VersionDiffer.of(
        backend,
        ModelName.parse(model),
        backend.version(model, version),
        backend.version(model, other));
  }

  /** Lists what was live, from when to when, and who put it there. */
  @Paged
  @Get("/{model}/history")
  Page<AliasHistory.Spell> history(HttpRequest<?> request, String model) {
    Query query = new Query(request, "after", "limit");
    return registry.history().list(ModelName.parse(model), query.after(), query.limit());
  }

  /** Says what was live at a time, given as in RFC 3339. */
  @Get("/{model}/history/{time}")
  AliasHistory.Spell liveAt(String model, String time) {
    Instant at = InputValidation.time("The time", time);
    return registry
        .history()
        .at(ModelName.parse(model), at)
        .orElseThrow(
            () -> new NotFoundException("No version of '" + model + "' was live at " + at));
  }
}
