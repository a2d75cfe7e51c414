package dev.accrete.cli.command.audit;

import static java.util.Objects.requireNonNullElse;

import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.ModelCommand;
import dev.accrete.cli.terminal.Table;
import dev.accrete.cli.terminal.Times;
import dev.accrete.registry.audit.AuditLog;
import java.io.IOException;
import okhttp3.HttpUrl;
import picocli.CommandLine.Command;

@Command(name = "audit", description = "Show a model's audit log: who did what, when and why.")
public final class AuditCommand extends ModelCommand {
  @Override
  protected int run(ApiClient api, HttpTransport server) throws IOException {
    HttpUrl.Builder url =
        server.route("models", model(), "audit").addQueryParameter("limit", "1000");
    Table table = new Table("EVENT", "AT", "BY", "ACTION", "REASON");
    for (AuditLog.Event e : shown(server.all(url, AuditLog.Event.class))) {
      table.row(
          e.number(),
          Times.show(e.at()),
          e.actor(),
          e.action(),
          requireNonNullElse(e.reason(), ""));
    }
    output.table(table);
    return 0;
  }
}
