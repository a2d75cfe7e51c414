package dev.accrete.cli.command.models;

import static java.util.Objects.requireNonNullElse;

import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.client.Reply;
import dev.accrete.cli.command.ModelCommand;
import dev.accrete.cli.option.ReasonOption;
import dev.accrete.cli.stack.ServerConnection;
import dev.accrete.cli.terminal.Output;
import dev.accrete.cli.terminal.Percentages;
import dev.accrete.cli.terminal.Table;
import dev.accrete.console.api.dto.PolicyRequest;
import dev.accrete.registry.model.Policy;
import java.io.IOException;
import java.util.Optional;
import java.util.stream.Stream;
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

  @Option(
      names = "--unknown-rate",
      paramLabel = "SHARE",
      description = "The share of known images that may be flagged as unknown (default: 5%%).")
  Optional<String> unknownRate = Optional.empty();

  @Option(
      names = "--keep-doubtful",
      arity = "0..1",
      fallbackValue = "" + Policy.USUAL_REVIEW_LIMIT,
      paramLabel = "N",
      description =
          "Store the images of unknown and unsure answers for review, while fewer than N wait (without N: 10000). 0 stores none.")
  @Nullable Integer keepDoubtful;

  @Mixin ReasonOption reason;

  @Override
  protected ServerConnection connect() throws IOException {
    changed(new Policy(null, null, null, false, false)); // refuses a bad share
    return super.connect();
  }

  @Override
  protected int run(ApiClient api, HttpTransport server) throws IOException {
    HttpUrl.Builder url = server.route("models", model(), "policy");
    Reply<Policy> reply = server.get(url, Policy.class);
    if (approval != null
        || keepInputs != null
        || keepDoubtful != null
        || Stream.of(minAccuracy, maxOldDrop, minNewClassAccuracy, unknownRate)
            .anyMatch(Optional::isPresent)) {
      reply = server.put(url, changed(reply.value()), Policy.class);
    }
    Policy policy = shown(reply);
    output.table(
        new Table(
                "MIN ACCURACY",
                "MAX OLD DROP",
                "MIN NEW CLASS ACCURACY",
                "APPROVAL",
                "KEEP INPUTS",
                "UNKNOWN RATE",
                "KEEP DOUBTFUL")
            .row(
                Percentages.show(policy.minAccuracy()),
                Percentages.show(policy.maxOldDrop()),
                Percentages.show(policy.minNewClassAccuracy()),
                policy.approval() ? "yes" : "no",
                policy.keepInputs() ? "yes" : "no",
                Output.percent(policy.unknownRate()),
                policy.keepDoubtful()));
    return 0;
  }

  private PolicyRequest changed(Policy policy) {
    return new PolicyRequest(
        share("--min-accuracy", minAccuracy, policy.minAccuracy()),
        share("--max-old-drop", maxOldDrop, policy.maxOldDrop()),
        share("--min-new-class-accuracy", minNewClassAccuracy, policy.minNewClassAccuracy()),
        requireNonNullElse(approval, policy.approval()),
        requireNonNullElse(keepInputs, policy.keepInputs()),
        unknownRate
            .map(text -> requireNonNullElse(share("--unknown-rate", unknownRate, null), 0.0))
            .orElse(null),
        keepDoubtful,
        reason.text);
  }

  private static @Nullable Double share(
      String flag, Optional<String> text, @Nullable Double otherwise) {
    if (text.isEmpty()) {
      return otherwise;
    }
    return text.get().strip().equalsIgnoreCase("off") ? null : Percentages.parse(flag, text.get());
  }
}
