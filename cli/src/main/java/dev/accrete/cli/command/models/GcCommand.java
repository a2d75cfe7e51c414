package dev.accrete.cli.command.models;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.ApiCommand;
import dev.accrete.cli.option.ReasonOption;
import dev.accrete.cli.stack.ServerConnection;
import dev.accrete.cli.terminal.NameLists;
import dev.accrete.cli.terminal.Output;
import dev.accrete.cli.terminal.Table;
import dev.accrete.cli.terminal.Terminal;
import java.io.IOException;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "gc",
    description = "Free storage by removing the artifacts of old versions.",
    sortOptions = false,
    footer = {
      "",
      "It shows its plan first. Aliased and pinned versions, canaries, shadows and running rollouts are always kept."
    })
public final class GcCommand extends ApiCommand {
  @Parameters(arity = "0..1", paramLabel = "MODEL", description = "Only this model (default: all).")
  Optional<String> model = Optional.empty();

  @Option(
      names = "--keep-last",
      paramLabel = "N",
      description = "Keep each model's last N versions (default: 10).")
  @Nullable Integer keepLast;

  @Option(
      names = "--keep-days",
      paramLabel = "N",
      description = "Keep what is needed to replay the last N days' predictions (default: 90).")
  @Nullable Integer keepDays;

  @Option(names = "--dry-run", description = "Only show the plan.")
  boolean dryRun;

  @Option(names = "--yes", description = "Do not ask for confirmation.")
  boolean yes;

  @Mixin ReasonOption reason;

  @Override
  protected ServerConnection connect() throws IOException {
    return ServerConnection.toExisting(model);
  }

  @Override
  protected int run(ApiClient api, HttpTransport server) throws IOException {
    ObjectNode request =
        reason
            .body()
            .put("model", model.orElse(null))
            .put("keepLast", keepLast)
            .put("keepDays", keepDays);
    JsonNode plan = server.post(server.route("gc"), request);
    plan.path("warnings").forEach(warning -> Terminal.note("Warning: " + warning.asText()));
    boolean empty = plan.path("models").isEmpty() && plan.path("artifacts").isEmpty();
    if (!plan.path("models").isEmpty()) {
      Table table =
          new Table(
              "MODEL", "VERSIONS TO REMOVE", "KEPT FOR REPLAY ONLY", "STORED INPUTS TO REMOVE");
      plan.path("models")
          .forEach(
              loss ->
                  table.row(
                      loss.path("model").asText(),
                      String.join(", ", NameLists.of(loss.path("removed"))),
                      String.join(", ", NameLists.of(loss.path("replayable"))),
                      loss.path("inputs")));
      output.table(table);
    }
    output.line(empty ? "There is nothing to remove." : "The plan removes " + amount(plan) + ".");
    if (dryRun || empty || !agreed(plan)) {
      output.json(plan);
      return 0;
    }
    JsonNode done =
        server.post(server.route("gc"), request.put("plan", plan.path("plan").asText()));
    output.json(done);
    output.line("Removed " + amount(done) + ".");
    return 0;
  }

  private boolean agreed(JsonNode plan) throws IOException {
    return yes || Terminal.agreesTo("Remove " + amount(plan) + " permanently?");
  }

  private static String amount(JsonNode plan) {
    return String.format(
        Locale.ROOT,
        "%s, %.1f MB",
        Output.count(plan.path("artifacts").size(), "artifact"),
        plan.path("bytes").asDouble() / 1e6);
  }
}
