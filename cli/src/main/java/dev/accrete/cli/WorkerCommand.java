package dev.accrete.cli;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.accrete.activities.Workers;
import dev.accrete.cli.terminal.Output;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "worker", description = "Run the steps of rollouts, in the foreground.")
final class WorkerCommand implements Callable<Integer> {
  @Mixin Foreground foreground;
  @Mixin Output output;

  @Override
  public Integer call() throws IOException, InterruptedException {
    foreground.closedAtExit(Workers.start(foreground.open(Map.of())));
    output.json(JsonNodeFactory.instance.objectNode().put("ready", true));
    output.line("The worker is ready");
    return foreground.run("");
  }
}
