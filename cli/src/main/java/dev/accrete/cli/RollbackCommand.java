package dev.accrete.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.Api;
import dev.accrete.cli.client.Transport;
import java.io.IOException;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "rollback", description = "Go back to a version that was live before.")
final class RollbackCommand extends ModelCommand {

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "VERSION",
      description = "By default, one step further back through what was live.")
  Optional<Integer> version = Optional.empty();

  @Mixin ReasonFlag reason;

  @Override
  protected int run(Api api, Transport server) throws IOException {
    JsonNode move = api.rollback(model(), version, reason.text);
    output.json(move);
    output.line(PromoteCommand.describe(model(), move));
    return 0;
  }
}
