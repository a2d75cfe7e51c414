package dev.accrete.cli.models;

import dev.accrete.cli.Connection;
import dev.accrete.cli.ModelCommand;
import dev.accrete.cli.ReasonFlag;
import dev.accrete.cli.client.Api;
import dev.accrete.cli.client.ModelVersion;
import dev.accrete.cli.client.Transport;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "create",
    description = "Make a model with no task, so that a policy can bind its first.")
public final class CreateCommand extends ModelCommand {
  @Mixin ReasonFlag reason;

  @Override
  protected Connection connect() throws IOException {
    ModelVersion.modelName(model());
    return Connection.open();
  }

  @Override
  protected int run(Api api, Transport server) throws IOException {
    output.json(server.post(server.route("models"), reason.body().put("name", model())));
    output.line("Created " + model() + ".");
    return 0;
  }
}
