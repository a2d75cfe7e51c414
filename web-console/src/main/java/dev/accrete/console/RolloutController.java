package dev.accrete.console;

import dev.accrete.activities.Platform;
import dev.accrete.activities.TaskUpload;
import dev.accrete.learner.BadInputException;
import dev.accrete.learner.backbone.BackboneFiles;
import dev.accrete.registry.Author;
import dev.accrete.registry.NotFoundException;
import dev.accrete.registry.Page;
import dev.accrete.registry.Registry;
import dev.accrete.registry.Rollout;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.HttpResponse;
import io.micronaut.http.HttpStatus;
import io.micronaut.http.MediaType;
import io.micronaut.http.annotation.Controller;
import io.micronaut.http.annotation.Get;
import io.micronaut.http.annotation.Post;
import io.micronaut.scheduling.TaskExecutors;
import io.micronaut.scheduling.annotation.ExecuteOn;
import java.util.List;
import java.util.UUID;

/** Submits rollouts and follows them. */
@Controller("/api/v1")
@ExecuteOn(TaskExecutors.IO)
final class RolloutController {
  private final Platform platform;
  private final Registry registry;

  RolloutController(Backend backend) {
    this.platform = backend.platform();
    this.registry = backend.registry();
  }

  @Post(uri = "/models/{model}/rollouts", consumes = MediaType.ALL)
  HttpResponse<RolloutView> submit(HttpRequest<?> request, String model) {
    Query query = new Query(request, "recipe.", "backbone", "class", "reason");
    String backbone = query.text("backbone");
    String key = request.getHeaders().get("Idempotency-Key");
    TaskUpload.Options options =
        new TaskUpload.Options(
            Texts.model(model),
            query.under("recipe."),
            backbone == null ? null : Texts.line("The backbone", backbone, Limits.FILE_NAME),
            key == null ? null : Texts.line("The idempotency key", key, Limits.NAME),
            new Author(Token.HOLDER, Texts.reason(query.text("reason"))));
    ClassFilter filter = new ClassFilter(query.classes());
    try (TarUpload tar = Bodies.tar(request, Limits.UPLOAD_FILES);
        TaskUpload task = new TaskUpload(platform, options)) {
      for (TarUpload.Entry entry = tar.next(); entry != null; entry = tar.next()) {
        add(entry, filter, task);
      }
      filter.requireWantedIn(task.training());
      TaskUpload.Accepted accepted = task.submit();
      return HttpResponse.status(accepted.created() ? HttpStatus.ACCEPTED : HttpStatus.OK)
          .header("Location", "/api/v1/rollouts/" + accepted.rollout().id())
          .body(view(accepted.rollout()));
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
                Texts.quote(entry.name()), (Limits.BACKBONE_FILE_BYTES >> 30) + " GiB");
          }
          task.addBackboneFile(name, entry.content());
        }
      }
      default ->
          throw new BadInputException(
              "The entry "
                  + Texts.quote(entry.name())
                  + " is not under train/, eval/ or backbone/");
    }
  }

  @Get("/rollouts/{id}")
  RolloutView get(String id) {
    UUID uuid;
    try {
      uuid = UUID.fromString(id);
    } catch (IllegalArgumentException e) {
      throw new NotFoundException("There is no rollout " + Texts.quote(id));
    }
    return view(registry.rollouts().get(uuid));
  }

  @Get("/rollouts")
  Page<RolloutView> list(HttpRequest<?> request) {
    Query query = new Query(request, "model", "unfinished", "after", "limit");
    String model = query.text("model");
    return registry
        .rollouts()
        .list(
            model == null ? null : Texts.model(model),
            query.flag("unfinished"),
            query.after(),
            query.limit())
        .map(this::view);
  }

  private RolloutView view(Rollout rollout) {
    return RolloutView.of(
        rollout, registry.steps().attempts(rollout.id()), registry.steps().epochs(rollout.id()));
  }
}
