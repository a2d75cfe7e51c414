package dev.accrete.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.ModelVersion;
import dev.accrete.cli.terminal.Output;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "promote", description = "Make a version the live one.")
final class PromoteCommand implements Callable<Integer> {
  @Parameters(index = "0", paramLabel = "MODEL", description = "The model's name.")
  String model;

  @Parameters(index = "1", paramLabel = "VERSION", description = "The version's number.")
  int version;

  @Mixin ReasonFlag reason;
  @Mixin Output output;

  @Override
  public Integer call() throws IOException {
    String name = ModelVersion.modelName(model);
    try (Connection connection = Connection.toExisting(name)) {
      JsonNode move = connection.api().promote(name, version, reason.text);
      output.json(move);
      output.line(describe(name, move));
    }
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
