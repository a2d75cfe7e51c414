package dev.accrete.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.Api;
import dev.accrete.cli.client.Transport;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "promote", description = "Make a version the live one.")
final class PromoteCommand extends ModelCommand {
  @Parameters(index = "1", paramLabel = "VERSION", description = "The version's number.")
  int version;

  @Mixin OverrideFlag override;
  @Mixin ReasonFlag reason;

  @Override
  protected int run(Api api, Transport server) throws IOException {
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

  static String describe(String model, JsonNode move) {
    String version = "Version " + move.path("version") + " of " + model;
    if (move.path("version").equals(move.path("previous"))) {
      return version + " was live already.";
    }
    return version
        + " is live"
        + (move.hasNonNull("previous") ? ", in place of version " + move.get("previous") : "")
        + ".";
  }
}
