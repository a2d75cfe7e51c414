package dev.accrete.console.api.audit;

import dev.accrete.console.Backend;
import dev.accrete.console.access.Caller;
import dev.accrete.console.access.Permission;
import dev.accrete.console.access.RequiresPermission;
import dev.accrete.console.api.dto.ModelName;
import dev.accrete.console.api.dto.TrueLabelRequest;
import dev.accrete.console.api.dto.TrueLabelView;
import dev.accrete.console.http.InputValidation;
import dev.accrete.console.http.JsonBodies;
import dev.accrete.console.http.Paged;
import dev.accrete.console.http.Query;
import dev.accrete.registry.model.Page;
import dev.accrete.registry.prediction.TrueLabelRepository;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.MediaType;
import io.micronaut.http.annotation.Controller;
import io.micronaut.http.annotation.Get;
import io.micronaut.http.annotation.Put;
import io.micronaut.scheduling.TaskExecutors;
import io.micronaut.scheduling.annotation.ExecuteOn;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.parameters.RequestBody;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.UUID;

@Controller("/api/v1")
@Tag(name = "Predictions")
@ExecuteOn(TaskExecutors.IO)
final class TrueLabelController {

  private final TrueLabelRepository labels;

  TrueLabelController(Backend backend) {
    this.labels = backend.registry().trueLabels();
  }

  /** Reports a prediction's true label. A later report corrects an earlier one. */
  @RequiresPermission(Permission.PREDICT)
  @Put(uri = "/predictions/{id}/label", consumes = MediaType.ALL)
  @RequestBody(
      content =
          @Content(
              mediaType = MediaType.APPLICATION_JSON,
              schema = @Schema(implementation = TrueLabelRequest.class)))
  TrueLabelView report(HttpRequest<?> request, String id) {
    String label =
        InputValidation.label(
            JsonBodies.required("label", JsonBodies.read(request, TrueLabelRequest.class).label()));
    UUID prediction = InputValidation.id("prediction", id);
    return new TrueLabelView(
        prediction, label, labels.report(prediction, label, Caller.of(request).name()));
  }

  /** Lists each version's accuracy on the predictions whose true label is known, by class. */
  @RequiresPermission(Permission.READ)
  @Paged
  @Get("/models/{model}/accuracy")
  Page<TrueLabelRepository.OfVersion> accuracy(HttpRequest<?> request, String model) {
    Query query = new Query(request, "after", "limit");
    return labels.accuracy(ModelName.parse(model), query.after(), query.limit());
  }
}
