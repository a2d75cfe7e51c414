package dev.accrete.cli.command.audit;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.IdCommand;
import dev.accrete.cli.terminal.NameLists;
import dev.accrete.cli.terminal.Output;
import dev.accrete.cli.terminal.Table;
import dev.accrete.cli.terminal.Times;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
    name = "trace",
    description = "Show the adapters, training data and people behind a prediction.")
public final class TraceCommand extends IdCommand {
  TraceCommand() {
    super("prediction");
  }

  @Override
  protected int run(ApiClient api, HttpTransport server) throws IOException {
    JsonNode trace = server.get(route(server));
    output.json(trace);
    output.line(
        "Version %s of %s predicted '%s' for %s at %s (%s)."
            .formatted(
                trace.path("version"),
                trace.path("model").asText(),
                trace.path("label").asText(),
                trace.path("caller").asText(),
                Times.show(trace.path("at")),
                trace.path("precision").asText()));
    if (trace.hasNonNull("trueLabel")) {
      output.line("Its true label was reported as '" + trace.get("trueLabel").asText() + "'.");
    }
    output.line("");
    output.table(
        new Table("WHAT", "SHA-256")
            .row(
                trace.path("inputKept").asBoolean() ? "input (stored)" : "input",
                trace.path("input").asText())
            .row("manifest", trace.path("manifest").asText())
            .row("allocator snapshot", trace.at("/allocator/snapshot").asText())
            .row("allocator weights", trace.at("/allocator/weights").asText()));
    Table adapters =
        new Table("TASK", "ADAPTER", "PART", "WEIGHT", "DATA", "ROLLOUT", "SUBMITTER", "APPROVER");
    trace
        .path("adapters")
        .forEach(
            a ->
                adapters.row(
                    a.path("task"),
                    Output.digest(a.path("digest")),
                    a.path("part").asText().replace('_', ' '),
                    Output.decimal(a.path("weight").asDouble()),
                    Output.digest(a.path("data")),
                    a.path("rollout").asText(),
                    a.path("submitter").asText()
                        + (a.path("retriedBy").isEmpty()
                            ? ""
                            : ", retried by " + NameLists.brief(NameLists.of(a.path("retriedBy")))),
                    a.hasNonNull("overriddenBy")
                        ? "overridden by " + a.get("overriddenBy").asText()
                        : a.path("approver").asText("-")));
    output.line("");
    output.table(adapters);
    output.line("Add --json for full digests, and each task's classes and recipe.");
    return 0;
  }
}
