package dev.accrete.cli.command.models;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.ModelCommand;
import dev.accrete.cli.terminal.NameLists;
import dev.accrete.cli.terminal.Percentages;
import dev.accrete.cli.terminal.Table;
import dev.accrete.cli.terminal.Times;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(name = "versions", description = "List a model's versions, oldest first.")
public final class VersionsCommand extends ModelCommand {
  @Override
  protected int run(ApiClient api, HttpTransport server) throws IOException {
    JsonNode versions = api.versions(model());
    output.json(versions);
    output.table(table(versions));
    return 0;
  }

  public static Table table(JsonNode versions) {
    Table table =
        new Table(
            "VERSION", "PARENT", "TASKS", "CLASSES", "ACCURACY", "CREATED", "STATUS", "ALIASES");
    for (JsonNode version : versions) {
      table.row(
          version.path("version"),
          version.path("parent").asText("-"),
          NameLists.brief(NameLists.of(version.path("tasks"))),
          version.path("classes").size(),
          Percentages.show(version.path("accuracy")),
          Times.show(version.path("createdAt")),
          version.path("status").asText()
              + (version.path("removed").asBoolean()
                  ? ", removed"
                  : version.path("pinned").asBoolean() ? ", pinned" : ""),
          NameLists.brief(NameLists.of(version.path("aliases"))));
    }
    return table;
  }
}
