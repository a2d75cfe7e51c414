package dev.accrete.console.api.models;

import static java.util.Objects.requireNonNullElse;

import dev.accrete.console.Backend;
import dev.accrete.console.access.Caller;
import dev.accrete.console.access.Permission;
import dev.accrete.console.access.RequiresPermission;
import dev.accrete.console.api.dto.AliasRequest;
import dev.accrete.console.api.dto.AliasView;
import dev.accrete.console.api.dto.ModelName;
import dev.accrete.console.api.dto.PromoteRequest;
import dev.accrete.console.api.dto.RollbackRequest;
import dev.accrete.console.api.dto.TrialRequest;
import dev.accrete.console.http.InputValidation;
import dev.accrete.console.http.JsonBodies;
import dev.accrete.console.http.Paged;
import dev.accrete.console.http.Query;
import dev.accrete.console.http.Reasoned;
import dev.accrete.learner.BadInputException;
import dev.accrete.registry.Registry;
import dev.accrete.registry.lifecycle.AliasRepository;
import dev.accrete.registry.lifecycle.TrialRepository;
import dev.accrete.registry.model.Page;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.MediaType;
import io.micronaut.http.annotation.Controller;
import io.micronaut.http.annotation.Delete;
import io.micronaut.http.annotation.Get;
import io.micronaut.http.annotation.Post;
import io.micronaut.http.annotation.Put;
import io.micronaut.scheduling.TaskExecutors;
import io.micronaut.scheduling.annotation.ExecuteOn;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.parameters.RequestBody;
import io.swagger.v3.oas.annotations.tags.Tag;

/** The changes to which version answers. */
@Controller("/api/v1/models/{model}")
@Tag(name = "Traffic")
@RequiresPermission(Permission.OPERATE)
@ExecuteOn(TaskExecutors.IO)
final class TrafficController {

  private final Registry registry;

  TrafficController(Backend backend) {
    this.registry = backend.registry();
  }

  /** Makes a version live. */
  @Post(uri = "/promote", consumes = MediaType.ALL)
  @RequestBody(
      content =
          @Content(
              mediaType = MediaType.APPLICATION_JSON,
              schema = @Schema(implementation = PromoteRequest.class)))
  AliasRepository.Moved promote(HttpRequest<?> request, String model) {
    PromoteRequest asked = JsonBodies.read(request, PromoteRequest.class);
    Caller caller = Caller.of(request);
    return registry
        .aliases()
        .promote(
            ModelName.parse(model),
            JsonBodies.required("version", asked.version()),
            asked.expected(),
            caller.overrides(asked.override(), asked.reason()),
            caller.author(asked.reason()));
  }

  /** Goes back to a version that was once live; by default, one step. */
  @Post(uri = "/rollback", consumes = MediaType.ALL)
  @RequestBody(
      content =
          @Content(
              mediaType = MediaType.APPLICATION_JSON,
              schema = @Schema(implementation = RollbackRequest.class)))
  AliasRepository.Moved rollBack(HttpRequest<?> request, String model) {
    RollbackRequest asked = JsonBodies.read(request, RollbackRequest.class);
    return registry
        .aliases()
        .rollBack(
            ModelName.parse(model),
            asked.version(),
            asked.expected(),
            Caller.of(request).author(asked.reason()));
  }

  /** Points an alias other than live at a version. */
  @Put(uri = "/aliases/{alias}", consumes = MediaType.ALL)
  @RequestBody(
      content =
          @Content(
              mediaType = MediaType.APPLICATION_JSON,
              schema = @Schema(implementation = AliasRequest.class)))
  AliasView setAlias(HttpRequest<?> request, String model, String alias) {
    AliasRequest asked = JsonBodies.read(request, AliasRequest.class);
    Caller caller = Caller.of(request);
    AliasRepository.Moved moved =
        registry
            .aliases()
            .set(
                ModelName.parse(model),
                InputValidation.alias(alias),
                JsonBodies.required("version", asked.version()),
                caller.overrides(asked.override(), asked.reason()),
                caller.author(asked.reason()));
    return new AliasView(InputValidation.alias(alias), moved.version(), moved.previous());
  }

  /** Deletes an alias other than live. */
  @Delete(uri = "/aliases/{alias}", consumes = MediaType.ALL)
  @Reasoned
  AliasView deleteAlias(HttpRequest<?> request, String model, String alias) {
    return new AliasView(
        InputValidation.alias(alias),
        null,
        registry
            .aliases()
            .delete(
                ModelName.parse(model), InputValidation.alias(alias), Caller.authorIn(request)));
  }

  /** Starts a canary or a shadow. By default a canary gets a tenth of the images, a shadow all. */
  @Put(uri = "/trials/{kind}", consumes = MediaType.ALL)
  @RequestBody(
      content =
          @Content(
              mediaType = MediaType.APPLICATION_JSON,
              schema = @Schema(implementation = TrialRequest.class)))
  TrialRepository.Trial startTrial(HttpRequest<?> request, String model, String kind) {
    TrialRequest asked = JsonBodies.read(request, TrialRequest.class);
    Caller caller = Caller.of(request);
    TrialRepository.Kind which =
        InputValidation.constant("A trial's kind", TrialRepository.Kind.values(), kind);
    double share =
        requireNonNullElse(
            InputValidation.share("share", asked.share()),
            which == TrialRepository.Kind.CANARY ? 0.1 : 1.0);
    if (share == 0) {
      throw new BadInputException("share must be above 0; end the " + which.word() + " instead");
    }
    return registry
        .trials()
        .start(
            ModelName.parse(model),
            which,
            JsonBodies.required("version", asked.version()),
            share,
            asked.expected(),
            caller.overrides(asked.override(), asked.reason()),
            caller.author(asked.reason()));
  }

  /** Ends the canary or the shadow. */
  @Delete(uri = "/trials/{kind}", consumes = MediaType.ALL)
  @Reasoned
  TrialRepository.Trial endTrial(HttpRequest<?> request, String model, String kind) {
    return registry
        .trials()
        .end(
            ModelName.parse(model),
            InputValidation.constant("A trial's kind", TrialRepository.Kind.values(), kind),
            Caller.authorIn(request));
  }

  /** Lists canaries and shadows, with how often each disagreed with the live version. */
  @RequiresPermission(Permission.READ)
  @Paged
  @Get("/trials")
  Page<TrialRepository.Trial> trials(HttpRequest<?> request, String model) {
    Query query = new Query(request, "after", "limit");
    return registry.trials().list(ModelName.parse(model), query.after(), query.limit());
  }
}
