package dev.accrete.cli.command.models;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.ModelCommand;
import dev.accrete.cli.terminal.Output;
import dev.accrete.cli.terminal.Percentages;
import dev.accrete.cli.terminal.Table;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "diff",
    description = "Compare two versions' classes, adapters, settings and accuracy.")
public final class DiffCommand extends ModelCommand {
  @Parameters(index = "1", paramLabel = "A", description = "A version's number or alias.")
  String from;

  @Parameters(index = "2", paramLabel = "B", description = "The version to compare it with.")
  String to;

  @Override
  protected int run(ApiClient api, HttpTransport server) throws IOException {
    JsonNode diff = server.get(server.route("models", model(), "versions", from, "diff", to));
    output.json(diff);
    Table table =
        new Table("WHAT", "", "VERSION " + diff.path("from"), "VERSION " + diff.path("to"));
    diff.path("adaptersRemoved")
        .forEach(
            adapter ->
                table.row(
                    "adapter",
                    "task " + adapter.path("task"),
                    Output.digest(adapter.path("digest")),
                    "-"));
    diff.path("adaptersAdded")
        .forEach(
            adapter ->
                table.row(
                    "adapter",
                    "task " + adapter.path("task"),
                    "-",
                    Output.digest(adapter.path("digest"))));
    diff.path("classesRemoved").forEach(label -> table.row("class", label.asText(), "known", "-"));
    diff.path("classesAdded").forEach(label -> table.row("class", label.asText(), "-", "known"));
    diff.path("settings")
        .forEach(
            setting ->
                table.row(
                    "setting",
                    setting.path("name").asText(),
                    setting.path("from").asText("-"),
                    setting.path("to").asText("-")));
    diff.path("classAccuracies")
        .forEach(
            change ->
                table.row(
                    "accuracy",
                    change.path("label").asText(),
                    Percentages.show(change.path("from")),
                    Percentages.show(change.path("to"))));
    output.table(
        table.row(
            "accuracy",
            "(all classes)",
            Percentages.show(diff.at("/accuracy/from")),
            Percentages.show(diff.at("/accuracy/to"))));
    return 0;
  }
}
