package dev.accrete.console.pages;

import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Lists;
import dev.accrete.console.Backend;
import dev.accrete.console.access.Caller;
import dev.accrete.console.access.Needs;
import dev.accrete.console.access.Permission;
import dev.accrete.console.http.Texts;
import dev.accrete.console.serving.Inquiry;
import dev.accrete.console.serving.Outcome;
import dev.accrete.learner.image.Pictures;
import dev.accrete.registry.Aliases;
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
import org.jspecify.annotations.Nullable;

/** One image's answer, with each adapter's part in it. */
@Hidden
@Controller(value = "/models/{model}/try", produces = MediaType.ALL, consumes = MediaType.ALL)
@Needs(Permission.PREDICT)
@ExecuteOn(TaskExecutors.IO)
final class TryPages {
  private final Pages pages;
  private final Backend backend;

  TryPages(Pages pages, Backend backend) {
    this.pages = pages;
    this.backend = backend;
  }

  @Get
  HttpResponse<String> show(HttpRequest<?> request, String model) {
    return view(
            request, Texts.model(model), Form.inQuery(request).line("version").orElse(Aliases.LIVE))
        .ok();
  }

  @Post
  HttpResponse<String> answer(
      HttpRequest<?> request,
      String model,
      @Part @Nullable String csrf,
      @Part @Nullable String version,
      @Part @Nullable CompletedFileUpload image) {
    byte[] bytes = pages.image(request, csrf, image);
    Inquiry.Terms terms =
        new Inquiry.Terms(
            Texts.model(model),
            Texts.reference(requireNonNullElse(version, Aliases.LIVE)),
            Caller.of(request).name(),
            5,
            false);
    Outcome outcome =
        backend
            .serving()
            .answer(
                terms,
                inquiry ->
                    inquiry.add(
                        image == null ? "The image" : Texts.printable(image.getFilename()), bytes))
            .predictions()
            .get(0);
    Pages.View view = view(request, terms.model(), terms.reference());
    if (outcome instanceof Outcome.Failed failed) {
      return view.with("failure", failed.file() + ": " + failed.error()).ok();
    }
    return view.with("answer", outcome)
        .with("thumbnail", Thumbnails.of(Pictures.decode(bytes), 224))
        .with("origins", backend.registry().versions().origins(terms.model()))
        .ok();
  }

  private Pages.View view(HttpRequest<?> request, String model, String reference) {
    return pages
        .view(request, "try")
        .with("model", model)
        .with("chosen", reference)
        .with(
            "versions",
            Lists.reverse(
                backend.registry().versions().all(model).stream()
                    .filter(version -> !version.removed())
                    .toList()));
  }
}
