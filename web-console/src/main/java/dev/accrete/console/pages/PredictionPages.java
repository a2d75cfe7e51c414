package dev.accrete.console.pages;

import com.google.common.collect.Lists;
import dev.accrete.console.Backend;
import dev.accrete.console.access.Needs;
import dev.accrete.console.access.Permission;
import dev.accrete.console.audit.PredictionList;
import dev.accrete.console.audit.Replay;
import dev.accrete.console.audit.Trace;
import dev.accrete.console.http.Texts;
import dev.accrete.learner.BadInputException;
import dev.accrete.learner.artifact.Digests;
import dev.accrete.learner.image.Pictures;
import dev.accrete.registry.ConflictException;
import dev.accrete.registry.PredictionSearch;
import dev.accrete.registry.UnavailableException;
import dev.accrete.registry.store.DamagedArtifactException;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.HttpResponse;
import io.micronaut.http.MediaType;
import io.micronaut.http.annotation.Controller;
import io.micronaut.http.annotation.Get;
import io.micronaut.http.annotation.Part;
import io.micronaut.http.annotation.Post;
import io.micronaut.http.multipart.CompletedFileUpload;
import io.micronaut.scheduling.TaskExecutors;
import io.micronaut.scheduling.annotation.ExecuteOn;
import io.swagger.v3.oas.annotations.Hidden;
import java.util.TreeMap;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The search of predictions, and the trace of one. */
@Hidden
@Controller(produces = MediaType.ALL, consumes = MediaType.ALL)
@Needs(Permission.AUDIT)
@ExecuteOn(TaskExecutors.IO)
final class PredictionPages {
  private final Pages pages;
  private final Backend backend;

  PredictionPages(Pages pages, Backend backend) {
    this.pages = pages;
    this.backend = backend;
  }

  @Get("/models/{model}/predictions")
  HttpResponse<String> search(HttpRequest<?> request, String model) {
    Form query = Form.inQuery(request);
    String name = Texts.model(model);
    return pages
        .view(request, "predictions")
        .with("model", name)
        .with("query", query)
        .with("page", list(name, query).page(query.text("after").orElse(null), 50))
        .with("versions", Lists.reverse(backend.registry().versions().all(name)))
        .with("origins", new TreeMap<>(backend.registry().versions().origins(name)))
        .ok();
  }

  @Get("/models/{model}/predictions/export")
  HttpResponse<?> export(HttpRequest<?> request, String model) {
    return list(Texts.model(model), Form.inQuery(request)).csv(null);
  }

  @Post("/models/{model}/predictions")
  HttpResponse<String> searchByImage(
      HttpRequest<?> request,
      String model,
      @Part @Nullable String csrf,
      @Part @Nullable CompletedFileUpload image) {
    return Pages.goTo(
        Links.model(model) + "/predictions?input=" + Digests.of(pages.image(request, csrf, image)));
  }

  @Get("/predictions")
  HttpResponse<String> find(HttpRequest<?> request) {
    return Pages.goTo(
        Links.prediction(Texts.id("prediction", Form.inQuery(request).required("id"))));
  }

  @Get("/predictions/{id}")
  HttpResponse<String> trace(HttpRequest<?> request, String id) {
    return traceView(request, Texts.id("prediction", id)).ok();
  }

  @Post("/predictions/{id}")
  HttpResponse<String> replay(
      HttpRequest<?> request,
      String id,
      @Part @Nullable String csrf,
      @Part @Nullable CompletedFileUpload image) {
    byte[] bytes = pages.image(request, csrf, image);
    UUID prediction = Texts.id("prediction", id);
    Pages.View view = traceView(request, prediction);
    try {
      return view.with("replay", Replay.of(backend, prediction, bytes)).ok();
    } catch (BadInputException | ConflictException e) {
      return view.with("refusal", e.getMessage()).ok();
    }
  }

  private Pages.View traceView(HttpRequest<?> request, UUID id) {
    Trace trace = Trace.of(backend, id);
    Pages.View view = pages.view(request, "trace").with("trace", trace);
    if (!trace.inputKept()) {
      return view.with("noImage", "The model did not keep this image.");
    }
    try {
      return view.with(
          "thumbnail",
          Thumbnails.of(
              Pictures.decode(Replay.keptInput(backend, backend.registry().predictions().get(id))),
              224));
    } catch (ConflictException | DamagedArtifactException | UnavailableException e) {
      return view.with("noImage", e.getMessage());
    }
  }

  private PredictionList list(String model, Form query) {
    PredictionSearch.Filter filter =
        new PredictionSearch.Filter(
            query.number("version").orElse(null),
            query.number("task").orElse(null),
            null,
            query.line("label").map(label -> Texts.label(query.value("label"))).orElse(null),
            query.line("input").map(text -> Texts.digest("An image's digest", text)).orElse(null),
            query.time("from").orElse(null),
            query.time("to").orElse(null));
    return new PredictionList(backend.registry(), model, filter, true);
  }
}
