package dev.accrete.cli.models;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.ApiCommand;
import dev.accrete.cli.Connection;
import dev.accrete.cli.Times;
import dev.accrete.cli.client.Api;
import dev.accrete.cli.client.Transport;
import dev.accrete.cli.terminal.Table;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(name = "models", description = "List models.")
public final class ModelsCommand extends ApiCommand {
  @Override
  protected Connection connect() throws IOException {
    return Connection.open();
  }

  @Override
  protected int run(Api api, Transport server) throws IOException {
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
