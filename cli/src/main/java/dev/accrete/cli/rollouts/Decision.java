package dev.accrete.cli.rollouts;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.IdCommand;
import dev.accrete.cli.ReasonFlag;
import dev.accrete.cli.client.Api;
import dev.accrete.cli.client.Transport;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** A person's decision that ends a rollout. */
public abstract class Decision extends IdCommand {
  @Command(
      name = "approve",
      description = "Let the version of someone else's waiting rollout go live.")
  public static final class Approve extends Decision {
    Approve() {
      super("approve");
    }
  }

  @Command(
      name = "reject",
      description = "End someone else's waiting rollout. Its version never goes live.")
  public static final class Reject extends Decision {
    Reject() {
      super("reject");
    }
  }

  @Mixin ReasonFlag reason;

  private final String verb;

  Decision(String verb) {
    super("rollout");
    this.verb = verb;
  }

  @Override
  protected int run(Api api, Transport server) throws IOException {
    JsonNode rollout = server.post(route(server).addPathSegment(verb), reason.body());
    String state = rollout.path("state").asText();
    output.json(rollout);
    if (state.equals("superseded")) {
      throw new IOException(
          "the approval is on record, but the rollout is superseded, and can be retried: "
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
