package dev.accrete.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.Api;
import dev.accrete.cli.client.Transport;
import dev.accrete.cli.terminal.Table;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(name = "versions", description = "List a model's versions, oldest first.")
final class VersionsCommand extends ModelCommand {
  @Override
  protected int run(Api api, Transport server) throws IOException {
    JsonNode versions = api.versions(model());
    output.json(versions);
    output.table(table(versions));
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
