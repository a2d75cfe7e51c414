package dev.accrete.cli.command.audit;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.ModelCommand;
import dev.accrete.cli.terminal.Percentages;
import dev.accrete.cli.terminal.Table;
import java.io.IOException;
import java.util.stream.Stream;
import picocli.CommandLine.Command;

@Command(
    name = "accuracy",
    description = "Show live accuracy by version and class, from reported true labels.")
public final class AccuracyCommand extends ModelCommand {
  @Override
  protected int run(ApiClient api, HttpTransport server) throws IOException {
    JsonNode versions = server.all(server.route("models", model(), "accuracy"));
    output.json(versions);
    Table table = new Table("VERSION", "CLASS", "REPORTED", "CORRECT", "ACCURACY");
    for (JsonNode version : versions) {
      Stream.concat(version.path("classes").valueStream(), Stream.of(version))
          .forEach(
              counts ->
                  table.row(
                      version.path("version"),
                      counts.path("label").asText("(all classes)"),
                      counts.path("reported"),
                      counts.path("correct"),
                      Percentages.show(counts.path("accuracy"))));
    }
    output.table(table);
    return 0;
  }
}
