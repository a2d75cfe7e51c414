package dev.accrete.cli.command.rollouts;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.IdCommand;
import dev.accrete.cli.option.ReasonOption;
import dev.accrete.cli.terminal.Table;
import dev.accrete.cli.terminal.Times;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "rollouts",
    description = "List rollouts, or show, follow, cancel or retry one.",
    subcommands = {
      RolloutsCommand.Listing.class,
      RolloutsCommand.Show.class,
      RolloutsCommand.Follow.class,
      RolloutsCommand.Cancel.class,
      RolloutsCommand.Retry.class
    })
public final class RolloutsCommand extends ListRolloutsCommand {
  @Command(name = "list", description = "List rollouts, newest first.")
  static final class Listing extends ListRolloutsCommand {}

  @Command(name = "show", description = "Show a rollout's steps and policy checks.")
  static final class Show extends IdCommand {
    Show() {
      super("rollout");
    }

    @Override
    protected int run(ApiClient api, HttpTransport server) throws IOException {
      JsonNode rollout = server.get(route(server));
      output.json(rollout);
      output.table(table(List.of(rollout)));
      Table steps = new Table("STEP", "ATTEMPT", "STARTED", "ENDED", "ERROR");
      rollout
          .path("steps")
          .forEach(
              step ->
                  steps.row(
                      step.path("step").asText(),
                      step.path("attempt"),
                      Times.show(step.path("startedAt")),
                      Times.show(step.path("endedAt")),
                      step.path("error").asText("")));
      output.line("");
      output.table(steps);
      rollout
          .at("/verdicts/0/checks")
          .forEach(
              check ->
                  output.line(
                      (check.path("passed").asBoolean() ? "Passed: " : "Failed: ")
                          + check.path("message").asText()));
      if (rollout.hasNonNull("error") && !rollout.path("state").asText().equals("gated")) {
        output.line(rollout.at("/error/message").asText());
      }
      return 0;
    }
  }

  @Command(
      name = "follow",
      description = "Watch a rollout until it ends. The exit codes are those of 'learn'.")
  static final class Follow extends IdCommand {
    Follow() {
      super("rollout");
    }

    @Override
    protected int run(ApiClient api, HttpTransport server) throws IOException {
      return RolloutReport.follow(api, server.get(route(server)), output);
    }
  }

  @Command(name = "cancel", description = "Cancel a rollout at any stage, and delete its images.")
  static final class Cancel extends DecisionCommand {
    Cancel() {
      super("cancel");
    }
  }

  @Command(
      name = "retry",
      description = "Run a failed, gated or superseded rollout again, on the current live version.")
  static final class Retry extends IdCommand {
    @Mixin RolloutReport report;
    @Mixin ReasonOption reason;

    Retry() {
      super("rollout");
    }

    @Override
    protected int run(ApiClient api, HttpTransport server) throws IOException {
      return report.on(
          api, server.post(route(server).addPathSegment("retry"), reason.body()), output);
    }
  }
}
