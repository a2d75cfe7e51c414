package dev.accrete.cli.command.models;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.ModelCommand;
import dev.accrete.cli.option.ReasonOption;
import dev.accrete.cli.stack.ServerConnection;
import dev.accrete.cli.terminal.Percentages;
import dev.accrete.cli.terminal.Table;
import java.io.IOException;
import java.util.Optional;
import okhttp3.HttpUrl;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "policy",
    description = "Show or set the checks that a version must pass to go live.",
    sortOptions = false,
    footer = {
      "",
      "A SHARE is a fraction (0.9), a percentage (90%%) or 'off'. Settings that you omit are unchanged."
    })
public final class PolicyCommand extends ModelCommand {
  @Option(
      names = "--min-accuracy",
      paramLabel = "SHARE",
      description = "Minimum accuracy on the evaluation images of all tasks.")
  Optional<String> minAccuracy = Optional.empty();

  @Option(
      names = "--max-old-drop",
      paramLabel = "SHARE",
      description = "Maximum drop in accuracy on the old classes.")
  Optional<String> maxOldDrop = Optional.empty();

  @Option(
      names = "--min-new-class-accuracy",
      paramLabel = "SHARE",
      description = "Minimum accuracy on each new class.")
  Optional<String> minNewClassAccuracy = Optional.empty();

  @Option(
      names = "--approval",
      negatable = true,
      description = "Require approval of each version by someone other than its submitter.")
  @Nullable Boolean approval;

  @Option(
      names = "--keep-inputs",
      negatable = true,
      description = "Store the input image of each prediction.")
  @Nullable Boolean keepInputs;

  @Mixin ReasonOption reason;

  private final ObjectNode changes = body();

  @Override
  protected ServerConnection connect() throws IOException {
    minAccuracy.ifPresent(text -> changes.put("minAccuracy", share("--min-accuracy", text)));
    maxOldDrop.ifPresent(text -> changes.put("maxOldDrop", share("--max-old-drop", text)));
    minNewClassAccuracy.ifPresent(
        text -> changes.put("minNewClassAccuracy", share("--min-new-class-accuracy", text)));
    Optional.ofNullable(approval).ifPresent(on -> changes.put("approval", on));
    Optional.ofNullable(keepInputs).ifPresent(on -> changes.put("keepInputs", on));
    return super.connect();
  }

  @Override
  protected int run(ApiClient api, HttpTransport server) throws IOException {
    HttpUrl.Builder url = server.route("models", model(), "policy");
    JsonNode policy = server.get(url);
    if (!changes.isEmpty()) {
      policy =
          server.put(
              url,
              reason.body().<ObjectNode>setAll((ObjectNode) policy).<ObjectNode>setAll(changes));
    }
    output.json(policy);
    output.table(
        new Table(
                "MIN ACCURACY", "MAX OLD DROP", "MIN NEW CLASS ACCURACY", "APPROVAL", "KEEP INPUTS")
            .row(
                Percentages.show(policy.path("minAccuracy")),
                Percentages.show(policy.path("maxOldDrop")),
                Percentages.show(policy.path("minNewClassAccuracy")),
                policy.path("approval").asBoolean() ? "yes" : "no",
                policy.path("keepInputs").asBoolean() ? "yes" : "no"));
    return 0;
  }

  private static @Nullable Double share(String flag, String text) {
    return text.strip().equalsIgnoreCase("off") ? null : Percentages.parse(flag, text);
  }
}
