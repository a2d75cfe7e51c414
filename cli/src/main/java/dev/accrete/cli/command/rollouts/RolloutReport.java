package dev.accrete.cli.command.rollouts;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.ModelVersion;
import dev.accrete.cli.client.RolloutWatcher;
import dev.accrete.cli.terminal.NameLists;
import dev.accrete.cli.terminal.Output;
import dev.accrete.cli.terminal.Percentages;
import dev.accrete.cli.terminal.Table;
import dev.accrete.cli.terminal.Terminal;
import java.io.IOException;
import java.util.Map;
import picocli.CommandLine.Option;

/** {@code --detach}, and what a command says of the rollout that it has started. */
public final class RolloutReport {
  private static final int GATED = 3;

  @Option(
      names = "--detach",
      description = "Print the rollout's id and return, without waiting for it.")
  boolean detach;

  /** Gives the exit code. */
  public int on(ApiClient api, JsonNode submitted, Output output) throws IOException {
    if (!detach) {
      return follow(api, submitted, output);
    }
    String id = submitted.path("id").asText();
    submitted.path("warnings").forEach(warning -> Terminal.note("Warning: " + warning.asText()));
    output.json(submitted.<ObjectNode>deepCopy().put("rollout", id));
    output.line(
        "Rollout %s is %s. To watch it: accrete rollouts follow %1$s"
            .formatted(id, submitted.path("state").asText()));
    return 0;
  }

  static int follow(ApiClient api, JsonNode submitted, Output output) throws IOException {
    JsonNode rollout = RolloutWatcher.follow(api, submitted);
    String model = rollout.path("model").asText();
    String state = rollout.path("state").asText();
    ObjectNode version =
        api.version(new ModelVersion(model, rollout.path("version").asText())).deepCopy();
    version.put("state", state).set("warnings", rollout.path("warnings"));
    output.json(
        version.set(
            "checks",
            rollout.at("/verdicts/0/checks").isArray()
                ? rollout.at("/verdicts/0/checks")
                : version.arrayNode()));
    if (rollout.hasNonNull("retracts")) {
      output.line(
          "Version %s of %s is live, without task %s. It has %s."
              .formatted(
                  version.path("version"),
                  model,
                  rollout.get("retracts"),
                  Output.count(version.path("classes").size(), "class")));
    } else {
      output.table(
          new Table("MODEL", "VERSION", "TASK", "IMAGES", "CLASSES", "ACCURACY", "STATE", "LEARNED")
              .row(
                  model,
                  version.path("version"),
                  version.path("task"),
                  rollout.path("classes").valueStream().mapToInt(JsonNode::asInt).sum(),
                  version.path("classes").size(),
                  Percentages.show(version.path("accuracy")),
                  state,
                  learned(rollout)));
    }
    if (version.path("status").asText().equals("gated")) {
      Terminal.note(
          "accrete: version %s is gated, so it is not live: %s"
              .formatted(version.path("version"), rollout.at("/error/message").asText()));
      return GATED;
    }
    if (state.equals("waiting")) {
      output.line(
          "It needs approval. Someone other than %s must run: accrete approve %s"
              .formatted(rollout.path("submitter").asText(), rollout.path("id").asText()));
    } else if (!rollout.path("promotes").asBoolean()) {
      output.line(
          "It is a candidate. To make it live: accrete promote %s %s"
              .formatted(model, version.path("version")));
    }
    return 0;
  }

  static String learned(JsonNode rollout) {
    return NameLists.brief(
        rollout.path("classes").propertyStream().map(Map.Entry::getKey).toList());
  }
}
