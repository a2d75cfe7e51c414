package dev.accrete.cli.command.tokens;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.ApiCommand;
import dev.accrete.cli.stack.ServerConnection;
import dev.accrete.cli.terminal.NameLists;
import dev.accrete.cli.terminal.Table;
import dev.accrete.cli.terminal.Times;
import java.io.IOException;

/** What {@code tokens} and {@code tokens list} do. */
abstract class ListTokensCommand extends ApiCommand {
  @Override
  protected ServerConnection connect() throws IOException {
    return ServerConnection.open();
  }

  @Override
  protected int run(ApiClient api, HttpTransport server) throws IOException {
    JsonNode tokens = server.all(server.route("tokens"));
    output.json(tokens);
    Table table = new Table("ID", "NAME", "ROLES", "CREATED", "BY", "REVOKED");
    tokens.forEach(
        t ->
            table.row(
                t.path("id").asText(),
                t.path("name").asText(),
                String.join(", ", NameLists.of(t.path("roles"))),
                Times.show(t.path("createdAt")),
                t.path("createdBy").asText(),
                Times.show(t.path("revokedAt"))));
    output.table(table);
    return 0;
  }
}
