package dev.accrete.console;

import dev.accrete.learner.BadInputException;
import dev.accrete.registry.Aliases;
import dev.accrete.registry.AuditLog;
import dev.accrete.registry.Models;
import dev.accrete.registry.Page;
import dev.accrete.registry.Registry;
import dev.accrete.registry.Version;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.MediaType;
import io.micronaut.http.annotation.Controller;
import io.micronaut.http.annotation.Get;
import io.micronaut.http.annotation.Post;
import io.micronaut.scheduling.TaskExecutors;
import io.micronaut.scheduling.annotation.ExecuteOn;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Models, their versions and audit events, and the moves of {@code live}. */
@Controller("/api/v1/models")
@ExecuteOn(TaskExecutors.IO)
final class ModelController {
  record VersionView(
      int version,
      @Nullable Integer parent,
      List<String> aliases,
      @Nullable Integer task,
      List<Integer> tasks,
      List<String> classes,
      String manifest,
      @Nullable Double accuracy,
      @Nullable UUID rollout,
      Instant createdAt) {

    static VersionView of(Version v) {
      return new VersionView(
          v.number(),
          v.parent(),
          v.aliases(),
          v.task(),
          v.tasks(),
          v.classes(),
          v.manifest(),
          v.accuracy(),
          v.rollout(),
          v.createdAt());
    }
  }

  private final Backend backend;
  private final Registry registry;

  ModelController(Backend backend) {
    this.backend = backend;
    this.registry = backend.registry();
  }

  @Get
  Page<Models.Model> models(HttpRequest<?> request) {
    Query query = new Query(request, "after", "limit");
    String after = query.text("after");
    return registry.models().list(after == null ? "" : Texts.model(after), query.limit());
  }

  @Get("/{model}")
  Models.Model model(String model) {
    return registry.models().get(Texts.model(model));
  }

  @Get("/{model}/versions")
  Page<VersionView> versions(HttpRequest<?> request, String model) {
    Query query = new Query(request, "after", "limit");
    return registry
        .versions()
        .list(Texts.model(model), query.after(), query.limit())
        .map(VersionView::of);
  }

  @Get("/{model}/versions/{version}")
  VersionView version(String model, String version) {
    return VersionView.of(backend.version(model, version));
  }

  @Get("/{model}/audit")
  Page<AuditLog.Event> audit(HttpRequest<?> request, String model) {
    Query query = new Query(request, "after", "limit");
    return registry.audit().list(Texts.model(model), query.after(), query.limit());
  }

  @Post(uri = "/{model}/promote", consumes = MediaType.ALL)
  Aliases.Moved promote(HttpRequest<?> request, String model) {
    MoveRequest move = MoveRequest.of(request);
    if (move.version() == null) {
      throw new BadInputException("Name the version to promote, as in {\"version\":3}");
    }
    return registry
        .aliases()
        .promote(Texts.model(model), move.version(), move.expected(), move.author());
  }

  @Post(uri = "/{model}/rollback", consumes = MediaType.ALL)
  Aliases.Moved rollBack(HttpRequest<?> request, String model) {
    MoveRequest move = MoveRequest.of(request);
    return registry
        .aliases()
        .rollBack(Texts.model(model), move.version(), move.expected(), move.author());
  }
}
