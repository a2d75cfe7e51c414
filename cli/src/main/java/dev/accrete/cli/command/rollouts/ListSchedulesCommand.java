package dev.accrete.cli.command.rollouts;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.ApiCommand;
import dev.accrete.cli.stack.ServerConnection;
import dev.accrete.cli.terminal.Table;
import dev.accrete.cli.terminal.Times;
import java.io.IOException;
import java.util.Optional;
import okhttp3.HttpUrl;
import picocli.CommandLine.Parameters;

/** What {@code schedules} and {@code schedules list} do. */
abstract class ListSchedulesCommand extends ApiCommand {
  @Parameters(arity = "0..1", paramLabel = "MODEL", description = "Only this model (default: all).")
  Optional<String> model = Optional.empty();

  @Override
  protected ServerConnection connect() throws IOException {
    return ServerConnection.toExisting(model);
  }

  @Override
  protected int run(ApiClient api, HttpTransport server) throws IOException {
    HttpUrl.Builder url = server.route("schedules");
    model.ifPresent(name -> url.addQueryParameter("model", name));
    JsonNode schedules = server.all(url);
    output.json(schedules);
    output.table(table(schedules));
    return 0;
  }

  static Table table(Iterable<JsonNode> schedules) {
    Table table =
        new Table("SCHEDULE", "MODEL", "STATE", "SOURCE", "WHEN", "NEXT", "LAST", "ERROR");
    schedules.forEach(
        s ->
            table.row(
                s.path("id").asText(),
                s.path("model").asText(),
                s.path("state").asText(),
                s.path("source").asText(),
                s.path("cron").asText() + " " + s.path("timeZone").asText(),
                Times.show(s.at("/nextRuns/0")),
                Times.show(s.path("lastRunAt")),
                s.path("lastError").asText("")));
    return table;
  }
}
