package dev.accrete.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.ModelVersion;
import dev.accrete.cli.terminal.Output;
import dev.accrete.cli.terminal.Table;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "versions", description = "List a model's versions, oldest first.")
final class VersionsCommand implements Callable<Integer> {
  @Parameters(paramLabel = "MODEL", description = "The model's name.")
  String model;

  @Mixin Output output;

  @Override
  public Integer call() throws IOException {
    String name = ModelVersion.modelName(model);
    try (Connection connection = Connection.toExisting(name)) {
      JsonNode versions = connection.api().versions(name);
      output.json(versions);
      output.table(table(versions));
    }
    return 0;
  }

  static Table table(JsonNode versions) {
    Table table =
        new Table(
            "VERSION", "PARENT", "TASKS", "CLASSES", "ACCURACY", "CREATED", "STATUS", "ALIASES");
    for (JsonNode version : versions) {
      table.row(
          version.path("version"),
          version.path("parent").asText("-"),
          Labels.brief(Labels.of(version.path("tasks"))),
          version.path("classes").size(),
          Shares.show(version.path("accuracy")),
          Times.show(version.path("createdAt")),
          version.path("status").asText()
              + (version.path("removed").asBoolean()
                  ? ", removed"
                  : version.path("pinned").asBoolean() ? ", pinned" : ""),
          Labels.brief(Labels.of(version.path("aliases"))));
    }
    return table;
  }
}
