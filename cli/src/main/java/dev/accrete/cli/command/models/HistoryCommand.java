package dev.accrete.cli.command.models;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.ModelCommand;
import dev.accrete.cli.terminal.Table;
import dev.accrete.cli.terminal.Times;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import okhttp3.HttpUrl;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "history", description = "Show which version was live when, and who made it live.")
public final class HistoryCommand extends ModelCommand {
  @Option(
      names = "--at",
      paramLabel = "TIME",
      description =
          "Only the version that was live at this time, such as 2030-01-31T02:00Z or -2h.")
  Optional<String> at = Optional.empty();

  @Override
  protected int run(ApiClient api, HttpTransport server) throws IOException {
    HttpUrl.Builder url = server.route("models", model(), "history");
    JsonNode answer =
        at.isPresent()
            ? server.get(url.addPathSegment(Times.parse(at.get()).toString()))
            : server.all(url);
    output.json(answer);
    Table table = new Table("VERSION", "FROM", "UNTIL", "HOW", "BY", "REASON");
    Iterable<JsonNode> spells = at.isPresent() ? List.of(answer) : answer;
    spells.forEach(
        spell ->
            table.row(
                spell.path("version"),
                Times.show(spell.path("since")),
                Times.show(spell.path("until")),
                spell.path("action").asText().replace("alias.", "").replace('_', ' '),
                spell.path("actor").asText(),
                spell.path("reason").asText("")));
    output.table(table);
    return 0;
  }
}
