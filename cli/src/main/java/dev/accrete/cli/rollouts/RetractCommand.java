package dev.accrete.cli.rollouts;

import dev.accrete.cli.ModelCommand;
import dev.accrete.cli.ReasonFlag;
import dev.accrete.cli.client.Api;
import dev.accrete.cli.client.Transport;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "retract",
    description = "Take a task out of the live version, as if it had never been learned.")
public final class RetractCommand extends ModelCommand {
  @Parameters(
      index = "1",
      paramLabel = "TASK",
      description = "The task's number. The first cannot be retracted.")
  int task;

  @Mixin RolloutReport report;
  @Mixin ReasonFlag reason;

  @Override
  protected int run(Api api, Transport server) throws IOException {
    return report.on(
        api,
        server.post(
            server.route("models", model(), "retractions"), reason.body().put("task", task)),
        output);
  }
}
