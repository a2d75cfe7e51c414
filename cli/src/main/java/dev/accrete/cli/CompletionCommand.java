package dev.accrete.cli;

import dev.accrete.cli.terminal.Output;
import java.util.Map;
import picocli.AutoComplete;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "completion", description = "Print the tab-completion script for bash and zsh.")
final class CompletionCommand implements Runnable {
  @Mixin Output output;

  @Override
  public void run() {
    String script = AutoComplete.bash("accrete", Main.commandLine());
    output.json(Map.of("script", script));
    script.lines().forEach(output::line);
  }
}
