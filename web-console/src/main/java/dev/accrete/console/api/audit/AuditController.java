package dev.accrete.console.api.audit;

import dev.accrete.console.Backend;
import dev.accrete.console.access.Permission;
import dev.accrete.console.access.RequiresPermission;
import dev.accrete.console.api.dto.ModelName;
import dev.accrete.console.api.dto.PredictionView;
import dev.accrete.console.api.dto.ReplayView;
import dev.accrete.console.api.dto.TraceView;
import dev.accrete.console.api.dto.VerifyRequest;
import dev.accrete.console.http.Csv;
import dev.accrete.console.http.InputValidation;
import dev.accrete.console.http.JsonBodies;
import dev.accrete.console.http.Paged;
import dev.accrete.console.http.Query;
import dev.accrete.console.http.RequestBodies;
import dev.accrete.learner.BadInputException;
import dev.accrete.learner.image.Pictures;
import dev.accrete.platform.maintenance.ModelVerifier;
import dev.accrete.registry.audit.AuditLog;
import dev.accrete.registry.model.Page;
import dev.accrete.registry.prediction.PredictionSearch;
import io.micronaut.http.HttpHeaders;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.HttpResponse;
import io.micronaut.http.MediaType;
import io.micronaut.http.MutableHttpResponse;
import io.micronaut.http.annotation.Controller;
import io.micronaut.http.annotation.Get;
import io.micronaut.http.annotation.Post;
import io.micronaut.http.uri.UriBuilder;
import io.micronaut.scheduling.TaskExecutors;
import io.micronaut.scheduling.annotation.ExecuteOn;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.Parameter;
import io.swagger.v3.oas.annotations.enums.ParameterIn;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.parameters.RequestBody;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import io.swagger.v3.oas.annotations.tags.Tag;

@Controller("/api/v1")
@Tag(name = "Audit")
@RequiresPermission(Permission.AUDIT)
@ExecuteOn(TaskExecutors.IO)
final class AuditController {

  private final Backend backend;

  AuditController(Backend backend) {
    this.backend = backend;
  }

  /** Lists a model's audit events, oldest first. */
  @Paged
  @Get("/models/{model}/audit")
  Page<AuditLog.Event> audit(HttpRequest<?> request, String model) {
    Query query = new Query(request, "after", "limit");
    return backend.registry().audit().list(ModelName.parse(model), query.after(), query.limit());
  }

  /** Checks the audit chain and every artifact. The answer's `ok` says whether all is well. */
  @Post(uri = "/models/{model}/verify", consumes = MediaType.ALL)
  @RequestBody(
      content =
          @Content(
              mediaType = MediaType.APPLICATION_JSON,
              schema = @Schema(implementation = VerifyRequest.class)))
  ModelVerifier.Report verify(HttpRequest<?> request, String model) {
    String head = JsonBodies.read(request, VerifyRequest.class).head();
    return backend
        .platform()
        .verifier()
        .verify(ModelName.parse(model), head == null ? null : InputValidation.head(head));
  }

  /** Finds predictions, by time. As CSV without a limit, it gives every match. */
  @Get(
      uri = "/models/{model}/predictions",
      produces = {MediaType.APPLICATION_JSON, "text/csv"})
  @Operation(
      parameters = {
        @Parameter(name = "version", in = ParameterIn.QUERY, schema = @Schema(type = "integer")),
        @Parameter(
            name = "task",
            in = ParameterIn.QUERY,
            description = "A task whose adapter took part.",
            schema = @Schema(type = "integer")),
        @Parameter(
            name = "adapter",
            in = ParameterIn.QUERY,
            description = "The digest of one that took part.",
            schema = @Schema(type = "string")),
        @Parameter(name = "label", in = ParameterIn.QUERY, schema = @Schema(type = "string")),
        @Parameter(
            name = "input",
            in = ParameterIn.QUERY,
            description = "The image's SHA-256.",
            schema = @Schema(type = "string")),
        @Parameter(
            name = "from",
            in = ParameterIn.QUERY,
            description = "Inclusive.",
            schema = @Schema(type = "string", format = "date-time")),
        @Parameter(
            name = "to",
            in = ParameterIn.QUERY,
            description = "Exclusive.",
            schema = @Schema(type = "string", format = "date-time")),
        @Parameter(
            name = "order",
            in = ParameterIn.QUERY,
            schema =
                @Schema(
                    type = "string",
                    allowableValues = {"oldest", "newest"})),
        @Parameter(
            name = "format",
            in = ParameterIn.QUERY,
            schema =
                @Schema(
                    type = "string",
                    allowableValues = {"json", "csv"})),
        @Parameter(
            name = "after",
            in = ParameterIn.QUERY,
            description = "The `next` of the page before.",
            schema = @Schema(type = "string")),
        @Parameter(name = "limit", in = ParameterIn.QUERY, schema = @Schema(type = "integer"))
      })
  @ApiResponse(
      responseCode = "200",
      description = "A page of these, or CSV.",
      content = @Content(schema = @Schema(implementation = PredictionView.class)))
  HttpResponse<?> predictions(HttpRequest<?> request, String model) {
    Query query =
        new Query(
            request, "version", "task", "adapter", "label", "input", "from", "to", "order",
            "format", "after", "limit");
    PredictionSearch.Filter filter =
        new PredictionSearch.Filter(
            query
                .line("version")
                .map(version -> backend.version(model, version).number())
                .orElse(null),
            query.number("task"),
            query.line("adapter").map(text -> InputValidation.digest("adapter", text)).orElse(null),
            query.line("label").map(InputValidation::label).orElse(null),
            query.line("input").map(text -> InputValidation.digest("input", text)).orElse(null),
            query.time("from"),
            query.time("to"));
    PredictionList list =
        new PredictionList(backend.registry(), ModelName.parse(model), filter, query.newestFirst());
    if (!wantsCsv(request, query)) {
      return HttpResponse.ok(list.page(query.text("after"), query.limit()))
          .contentType(MediaType.APPLICATION_JSON);
    }
    if (query.text("limit") == null) {
      return list.csv(query.text("after"));
    }
    Page<PredictionView> page = list.page(query.text("after"), query.limit());
    MutableHttpResponse<String> response =
        HttpResponse.ok(PredictionList.csv(page)).contentType(Csv.TYPE);
    if (page.next() != null) {
      response.header(
          HttpHeaders.LINK,
          "<"
              + UriBuilder.of(request.getUri()).replaceQueryParam("after", page.next()).build()
              + ">; rel=\"next\"");
    }
    return response;
  }

  /** Goes from a prediction to its adapters, their tasks and the people behind them. */
  @Get("/predictions/{id}")
  TraceView trace(String id) {
    return PredictionTracer.of(backend, InputValidation.id("prediction", id));
  }

  /** Makes a prediction again and compares. Without a body, it uses the kept image. */
  @Post(uri = "/predictions/{id}/replay", consumes = MediaType.ALL)
  @RequestBody(
      required = false,
      content =
          @Content(
              mediaType = MediaType.APPLICATION_OCTET_STREAM,
              schema = @Schema(type = "string", format = "binary")))
  ReplayView replay(HttpRequest<?> request, String id) {
    return PredictionReplayer.of(
        backend,
        InputValidation.id("prediction", id),
        RequestBodies.bytes(request, Pictures.MAX_BYTES));
  }

  private static boolean wantsCsv(HttpRequest<?> request, Query query) {
    String format =
        query
            .line("format")
            .orElse(
                request.accept().stream().anyMatch(type -> type.getName().equals("text/csv"))
                    ? "csv"
                    : "json");
    if (!format.equals("csv") && !format.equals("json")) {
      throw new BadInputException(
          "format must be json or csv, not " + InputValidation.quote(format));
    }
    return format.equals("csv");
  }
}
