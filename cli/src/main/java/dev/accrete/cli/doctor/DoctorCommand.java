package dev.accrete.cli.doctor;

import dev.accrete.activities.Finding;
import dev.accrete.activities.ServerChecks;
import dev.accrete.cli.client.Api;
import dev.accrete.cli.client.Transport;
import dev.accrete.cli.home.Environment;
import dev.accrete.cli.home.Home;
import dev.accrete.cli.home.LocalStack;
import dev.accrete.cli.home.OutsideServers;
import dev.accrete.cli.terminal.Output;
import dev.accrete.learner.BadInputException;
import dev.accrete.local.LocalServers;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "doctor",
    description = "Check this machine and each server, and say how to mend what is wrong.")
public final class DoctorCommand implements Callable<Integer> {
  @Mixin Output output;

  @Override
  public Integer call() throws IOException {
    Home home = Home.fromEnvironment();
    List<Finding> findings = new ArrayList<>(MachineChecks.run(home));
    if (!Environment.unknown().isEmpty()) {
      findings.add(
          Finding.ok("settings", "unknown: " + String.join(", ", Environment.unknown()))
              .warnIf(true, "Check their spelling."));
    }
    boolean remote = !Environment.get("ACCRETE_URL").isBlank();
    if (remote) {
      findings.add(
          server(
              Api.remote(
                  Environment.get("ACCRETE_URL").strip(), Environment.get("ACCRETE_TOKEN").strip()),
              "Check ACCRETE_URL and ACCRETE_TOKEN, and run 'accrete doctor' beside the server."));
    }
    if (OutsideServers.areGiven()) {
      findings.addAll(new ServerChecks(Environment.all()).run());
    } else if (!remote) {
      findings.addAll(localStack(home));
    }

    output.json(Map.of("checks", findings));
    for (Finding finding : findings) {
      output.line("%-8s %-9s %s".formatted(finding.status(), finding.check(), finding.found()));
      if (finding.remedy() != null) {
        output.line(" ".repeat(19) + finding.remedy());
      }
    }
    return findings.stream().anyMatch(finding -> finding.status() == Finding.Status.FAILED) ? 1 : 0;
  }

  private static List<Finding> localStack(Home home) throws IOException {
    if (!LocalStack.isRunning(home)) {
      return List.of(
          Finding.ok("stack", "not running; a command starts it, or 'accrete up'")
              .warnIf(
                  !LocalServers.mayFindTemporal(Environment.all()),
                  "Install Temporal's CLI, micromamba or pip. Without one, there are no schedules."));
    }
    try (LocalStack stack = LocalStack.join(home, LocalStack.ANY_PORT)) {
      List<Finding> findings = new ArrayList<>(new ServerChecks(stack.settings()).run());
      findings.add(
          server(
              stack.api(),
              "See logs/server.log in the home, and run 'accrete down' and 'accrete up'."));
      return findings;
    }
  }

  private static Finding server(Api api, String remedy) {
    Transport server = api.transport();
    try {
      server.get(server.route("health", "ready"));
      server.get(server.route("models"));
      return Finding.ok("server", "it is ready, and takes the token");
    } catch (IOException | BadInputException e) {
      return Finding.ok("server", String.valueOf(e.getMessage())).failIf(true, remedy);
    }
  }
}
