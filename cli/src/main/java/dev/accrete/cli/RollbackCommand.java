package dev.accrete.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.ModelVersion;
import dev.accrete.cli.terminal.Output;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "rollback", description = "Go back to a version that was live before.")
final class RollbackCommand implements Callable<Integer> {
  @Parameters(index = "0", paramLabel = "MODEL", description = "The model's name.")
  String model;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "VERSION",
      description = "By default, one step further back through what was live.")
  Optional<Integer> version = Optional.empty();

  @Mixin ReasonFlag reason;
  @Mixin Output output;

  @Override
  public Integer call() throws IOException {
    String name = ModelVersion.modelName(model);
    try (Connection connection = Connection.toExisting(name)) {
      JsonNode move = connection.api().rollback(name, version, reason.text);
      output.json(move);
      output.line(PromoteCommand.describe(name, move));
    }
    return 0;
  }
}
