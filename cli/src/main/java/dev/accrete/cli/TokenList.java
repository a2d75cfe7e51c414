package dev.accrete.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.Api;
import dev.accrete.cli.client.Transport;
import dev.accrete.cli.terminal.Table;
import java.io.IOException;

/** What {@code tokens} and {@code tokens list} do. */
abstract class TokenList extends ApiCommand {
  @Override
  protected Connection connect() throws IOException {
    return Connection.open();
  }

  @Override
  protected int run(Api api, Transport server) throws IOException {
    JsonNode tokens = server.all(server.route("tokens"));
    output.json(tokens);
    Table table = new Table("ID", "NAME", "ROLES", "CREATED", "BY", "REVOKED");
    tokens.forEach(
        t ->
            table.row(
                t.path("id").asText(),
                t.path("name").asText(),
                String.join(", ", Labels.of(t.path("roles"))),
                Times.show(t.path("createdAt")),
                t.path("createdBy").asText(),
                Times.show(t.path("revokedAt"))));
    output.table(table);
    return 0;
  }
}
