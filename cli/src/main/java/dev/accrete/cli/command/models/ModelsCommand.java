package dev.accrete.cli.command.models;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.ApiCommand;
import dev.accrete.cli.stack.ServerConnection;
import dev.accrete.cli.terminal.Table;
import dev.accrete.cli.terminal.Times;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(name = "models", description = "List models.")
public final class ModelsCommand extends ApiCommand {
  @Override
  protected ServerConnection connect() throws IOException {
    return ServerConnection.open();
  }

  @Override
  protected int run(ApiClient api, HttpTransport server) throws IOException {
    JsonNode models = api.models();
    Table table = new Table("MODEL", "LIVE", "CREATED");
    models.forEach(
        model ->
            table.row(
                model.path("name").asText(),
                model.path("live").asText("-"),
                Times.show(model.path("createdAt"))));
    output.json(models);
    output.table(table);
    return 0;
  }
}
