package dev.accrete.cli.command.models;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.ModelCommand;
import dev.accrete.cli.option.OverrideOption;
import dev.accrete.cli.option.ReasonOption;
import dev.accrete.cli.stack.ServerConnection;
import dev.accrete.cli.terminal.Percentages;
import dev.accrete.cli.terminal.Table;
import dev.accrete.cli.terminal.Times;
import dev.accrete.learner.BadInputException;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import okhttp3.HttpUrl;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Starts, shows or ends a canary or a shadow. */
public abstract class TrialCommand extends ModelCommand {
  @Command(
      name = "canary",
      description = "Send part of the live traffic to a candidate, or show the results.")
  public static final class Canary extends TrialCommand {
    Canary() {
      super("canary");
    }
  }

  @Command(
      name = "shadow",
      description = "Mirror the live traffic to a candidate, or show the results.")
  public static final class Shadow extends TrialCommand {
    Shadow() {
      super("shadow");
    }
  }

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "VERSION",
      description =
          "The candidate version. Omit it to list how often each candidate disagreed with the live version.")
  Optional<Integer> version = Optional.empty();

  @Option(
      names = "--share",
      paramLabel = "SHARE",
      description =
          "The part of the traffic, such as 0.25 or 25%% (default: 10%% for a canary, all for a shadow).")
  Optional<String> share = Optional.empty();

  @Option(names = "--end", description = "End the running canary or shadow.")
  boolean end;

  @Mixin OverrideOption override;
  @Mixin ReasonOption reason;

  private final String kind;

  TrialCommand(String kind) {
    this.kind = kind;
  }

  @Override
  protected ServerConnection connect() throws IOException {
    if (version.isPresent() ? end : share.isPresent()) {
      throw new BadInputException("--share needs a VERSION, and --end takes none");
    }
    return super.connect();
  }

  @Override
  protected int run(ApiClient api, HttpTransport server) throws IOException {
    HttpUrl.Builder url = server.route("models", model(), "trials");
    List<JsonNode> trials;
    if (version.isPresent() || end) {
      url.addPathSegment(kind);
      trials =
          List.of(
              end
                  ? server.delete(reason.addTo(url))
                  : server.put(
                      url,
                      reason
                          .body()
                          .put("version", version.get())
                          .put(
                              "share",
                              share.map(text -> Percentages.parse("--share", text)).orElse(null))
                          .put("override", override.given)));
      output.json(trials.get(0));
    } else {
      trials =
          server
              .all(url)
              .valueStream()
              .filter(trial -> trial.path("kind").asText().equals(kind))
              .toList();
      output.json(trials);
    }
    Table table =
        new Table("VERSION", "SHARE", "STARTED", "ENDED", "COMPARED", "DISAGREED", "SKIPPED");
    trials.forEach(
        t ->
            table.row(
                t.path("version"),
                Percentages.show(t.path("share")),
                Times.show(t.path("startedAt")),
                Times.show(t.path("endedAt")),
                t.path("compared"),
                Percentages.show(t.path("disagreement")),
                t.path("skipped")));
    output.table(table);
    return 0;
  }
}
