package dev.accrete.cli.command.audit;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.ModelCommand;
import dev.accrete.cli.terminal.Table;
import dev.accrete.cli.terminal.Times;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(name = "audit", description = "Show a model's audit log: who did what, when and why.")
public final class AuditCommand extends ModelCommand {
  @Override
  protected int run(ApiClient api, HttpTransport server) throws IOException {
    JsonNode events =
        server.all(server.route("models", model(), "audit").addQueryParameter("limit", "1000"));
    output.json(events);
    Table table = new Table("EVENT", "AT", "BY", "ACTION", "REASON");
    events.forEach(
        event ->
            table.row(
                event.path("number"),
                Times.show(event.path("at")),
                event.path("actor").asText(),
                event.path("action").asText(),
                event.path("reason").asText("")));
    output.table(table);
    return 0;
  }
}
