package dev.accrete.cli.command.models;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.ModelCommand;
import dev.accrete.cli.option.OverrideOption;
import dev.accrete.cli.option.ReasonOption;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "promote", description = "Make a version live.")
public final class PromoteCommand extends ModelCommand {
  @Parameters(index = "1", paramLabel = "VERSION", description = "The version's number.")
  int version;

  @Mixin OverrideOption override;
  @Mixin ReasonOption reason;

  @Override
  protected int run(ApiClient api, HttpTransport server) throws IOException {
    JsonNode move =
        server.post(
            server.route("models", model(), "promote"),
            reason
                .body()
                .put("version", version)
                .put("override", override.given)
                .put("expected", api.live(model())));
    output.json(move);
    output.line(describe(model(), move));
    return 0;
  }

  public static String describe(String model, JsonNode move) {
    String version = "Version " + move.path("version") + " of " + model;
    if (move.path("version").equals(move.path("previous"))) {
      return version + " was already live.";
    }
    return version
        + " is live"
        + (move.hasNonNull("previous") ? ", in place of version " + move.get("previous") : "")
        + ".";
  }
}
