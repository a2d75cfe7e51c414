package dev.accrete.console.pages;

import dev.accrete.activities.Decisions;
import dev.accrete.console.Backend;
import dev.accrete.console.access.Needs;
import dev.accrete.console.access.Permission;
import dev.accrete.console.http.Texts;
import dev.accrete.registry.Author;
import dev.accrete.registry.Registry;
import dev.accrete.registry.Rollout;
import dev.accrete.registry.Rollouts;
import dev.accrete.registry.StepLog;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.HttpResponse;
import io.micronaut.http.MediaType;
import io.micronaut.http.annotation.Controller;
import io.micronaut.http.annotation.Get;
import io.micronaut.http.annotation.Post;
import io.micronaut.scheduling.TaskExecutors;
import io.micronaut.scheduling.annotation.ExecuteOn;
import io.swagger.v3.oas.annotations.Hidden;
import java.util.List;
import java.util.UUID;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Rollouts, and the decisions on them. */
@Hidden
@Controller(produces = MediaType.ALL, consumes = MediaType.ALL)
@Needs(Permission.READ)
@ExecuteOn(TaskExecutors.IO)
final class RolloutPages {
  private static final int PAGE = 50;

  private final Pages pages;
  private final Registry registry;
  private final Decisions decisions;

  RolloutPages(Pages pages, Backend backend) {
    this.pages = pages;
    this.registry = backend.registry();
    this.decisions = new Decisions(backend.platform());
  }

  @Get("/rollouts")
  HttpResponse<String> all(HttpRequest<?> request) {
    return list(request, null);
  }

  @Get("/models/{model}/rollouts")
  HttpResponse<String> ofModel(HttpRequest<?> request, String model) {
    return list(request, Texts.model(model));
  }

  @Get("/rollouts/{id}")
  HttpResponse<String> rollout(HttpRequest<?> request, String id) {
    Rollout rollout = registry.rollouts().get(Texts.id("rollout", id));
    List<StepLog.Epoch> epochs = registry.steps().epochs(rollout.id());
    Chart losses =
        Chart.fromZero(
            "Loss by epoch",
            "Epoch",
            epochs.stream().map(epoch -> "" + epoch.epoch()).toList(),
            List.of(
                new Chart.Series("Mean loss", epochs.stream().map(StepLog.Epoch::loss).toList())),
            false,
            loss -> Show.decimal(loss, 3));
    return pages
        .view(request, "rollout")
        .with("rollout", rollout)
        .with("submitters", registry.rollouts().submitters(rollout))
        .with("attempts", registry.steps().attempts(rollout.id()))
        .with("losses", losses)
        .with(
            "verdicts",
            rollout.version() == null
                ? List.of()
                : registry.verdicts().of(rollout.model(), rollout.version()))
        .ok();
  }

  @Needs(Permission.OPERATE)
  @Post("/rollouts/{id}/cancel")
  HttpResponse<String> cancel(HttpRequest<?> request, String id) {
    return decide(request, id, decisions::cancel);
  }

  @Needs(Permission.OPERATE)
  @Post("/rollouts/{id}/retry")
  HttpResponse<String> retry(HttpRequest<?> request, String id) {
    return decide(request, id, decisions::retry);
  }

  @Needs(Permission.APPROVE)
  @Post("/rollouts/{id}/approve")
  HttpResponse<String> approve(HttpRequest<?> request, String id) {
    return decide(request, id, decisions::approve);
  }

  @Needs(Permission.APPROVE)
  @Post("/rollouts/{id}/reject")
  HttpResponse<String> reject(HttpRequest<?> request, String id) {
    return decide(request, id, decisions::reject);
  }

  private HttpResponse<String> decide(
      HttpRequest<?> request, String id, BiFunction<UUID, Author, Rollout> decision) {
    Author author = pages.form(request).author(request);
    return Pages.goTo(Links.rollout(decision.apply(Texts.id("rollout", id), author).id()));
  }

  private HttpResponse<String> list(HttpRequest<?> request, @Nullable String model) {
    Form query = Form.inQuery(request);
    Rollouts.Filter filter =
        new Rollouts.Filter(
            model,
            query
                .line("state")
                .map(word -> Texts.constant("A rollout's state", Rollout.State.values(), word))
                .orElse(null),
            query.line("schedule").map(id -> Texts.id("schedule", id)).orElse(null),
            false);
    return pages
        .view(request, "rollouts")
        .with("model", model)
        .with("query", query)
        .with("page", registry.rollouts().list(filter, true, query.number("after").orElse(0), PAGE))
        .ok();
  }
}
