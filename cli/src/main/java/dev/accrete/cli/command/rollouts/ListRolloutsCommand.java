package dev.accrete.cli.command.rollouts;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.ApiCommand;
import dev.accrete.cli.stack.ServerConnection;
import dev.accrete.cli.terminal.Table;
import dev.accrete.cli.terminal.Terminal;
import dev.accrete.cli.terminal.Times;
import java.io.IOException;
import java.util.Optional;
import okhttp3.HttpUrl;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** What {@code rollouts} and {@code rollouts list} do. */
abstract class ListRolloutsCommand extends ApiCommand {
  @Parameters(arity = "0..1", paramLabel = "MODEL", description = "Only this model (default: all).")
  Optional<String> model = Optional.empty();

  @Option(
      names = "--state",
      paramLabel = "STATE",
      description = "Only rollouts in this state, such as waiting.")
  Optional<String> state = Optional.empty();

  @Option(
      names = "--limit",
      paramLabel = "N",
      description = "List at most this many (default: 100).")
  int limit = 100;

  @Override
  protected ServerConnection connect() throws IOException {
    return ServerConnection.toExisting(model);
  }

  @Override
  protected int run(ApiClient api, HttpTransport server) throws IOException {
    HttpUrl.Builder url =
        server
            .route("rollouts")
            .addQueryParameter("order", "newest")
            .addQueryParameter("limit", Integer.toString(limit));
    model.ifPresent(name -> url.addQueryParameter("model", name));
    state.ifPresent(word -> url.addQueryParameter("state", word));
    JsonNode page = server.get(url);
    output.json(page.path("items"));
    output.table(table(page.path("items")));
    if (page.hasNonNull("next")) {
      Terminal.note("There are older rollouts; raise --limit to see them.");
    }
    return 0;
  }

  static Table table(Iterable<JsonNode> rollouts) {
    Table table = new Table("ROLLOUT", "MODEL", "STATE", "VERSION", "SUBMITTED", "BY", "TASK");
    for (JsonNode rollout : rollouts) {
      String task =
          rollout.hasNonNull("retracts")
              ? "retracts " + rollout.get("retracts")
              : rollout.path("source").asText(RolloutReport.learned(rollout));
      table.row(
          rollout.path("id").asText(),
          rollout.path("model").asText(),
          rollout.path("state").asText(),
          rollout.path("version").asText("-"),
          Times.show(rollout.path("submittedAt")),
          rollout.path("submitter").asText(),
          task);
    }
    return table;
  }
}
