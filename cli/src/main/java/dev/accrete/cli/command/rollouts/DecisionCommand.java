package dev.accrete.cli.command.rollouts;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.IdCommand;
import dev.accrete.cli.option.ReasonOption;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** A person's decision that ends a rollout. */
public abstract class DecisionCommand extends IdCommand {
  @Command(
      name = "approve",
      description = "Approve someone else's rollout, so that its version can go live.")
  public static final class Approve extends DecisionCommand {
    Approve() {
      super("approve");
    }
  }

  @Command(
      name = "reject",
      description = "Reject someone else's rollout, so that its version does not go live.")
  public static final class Reject extends DecisionCommand {
    Reject() {
      super("reject");
    }
  }

  @Mixin ReasonOption reason;

  private final String verb;

  DecisionCommand(String verb) {
    super("rollout");
    this.verb = verb;
  }

  @Override
  protected int run(ApiClient api, HttpTransport server) throws IOException {
    JsonNode rollout = server.post(route(server).addPathSegment(verb), reason.body());
    String state = rollout.path("state").asText();
    output.json(rollout);
    if (state.equals("superseded")) {
      throw new IOException(
          "the approval was recorded, but the rollout is superseded, and can be retried: "
              + rollout.at("/error/message").asText());
    }
    output.line(
        state.equals("succeeded")
            ? "Version %s of %s is approved%s."
                .formatted(
                    rollout.path("version"),
                    rollout.path("model").asText(),
                    rollout.path("promotes").asBoolean() ? ", and live" : "")
            : "Rollout %s is %s.".formatted(rollout.path("id").asText(), state));
    return 0;
  }
}
