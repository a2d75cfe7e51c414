package dev.accrete.cli.command.models;

import static java.util.Objects.requireNonNullElse;

import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.ModelCommand;
import dev.accrete.cli.option.ReasonOption;
import dev.accrete.cli.stack.ServerConnection;
import dev.accrete.cli.terminal.Percentages;
import dev.accrete.cli.terminal.Table;
import dev.accrete.console.api.dto.PolicyRequest;
import dev.accrete.console.pages.changes.PolicyPages;
import dev.accrete.registry.model.Policy;
import java.io.IOException;
import java.util.Objects;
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
      names = "--min-class-accuracy",
      paramLabel = "SHARE",
      description = "Minimum accuracy on every class, old ones too.")
  Optional<String> minClassAccuracy = Optional.empty();

  @Option(
      names = "--max-class-drop",
      paramLabel = "SHARE",
      description = "Maximum drop in accuracy on any one old class.")
  Optional<String> maxClassDrop = Optional.empty();

  @Option(
      names = "--min-class-images",
      paramLabel = "N",
      description = "Minimum number of distinct evaluation images of every class. 0 asks for none.")
  @Nullable Integer minClassImages;

  @Option(
      names = "--gate-retractions",
      negatable = true,
      description = "Send retractions through the gates and approval too.")
  @Nullable Boolean gateRetractions;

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

  @Option(
      names = "--keep-predictions",
      paramLabel = "DAYS",
      description =
          "Delete predictions from the record after this many days. 0 keeps them for ever.")
  @Nullable Integer keepPredictionsDays;

  @Mixin ReasonOption reason;

  @Override
  protected ServerConnection connect() throws IOException {
    changed(new Policy(null, null, null, false, false)); // refuses a bad share
    return super.connect();
  }

  @Override
  protected int run(ApiClient api, HttpTransport server) throws IOException {
    HttpUrl.Builder url = server.route("models", model(), "policy");
    boolean changes =
        Stream.of(
                    approval,
                    keepInputs,
                    keepDoubtful,
                    minClassImages,
                    gateRetractions,
                    keepPredictionsDays)
                .anyMatch(Objects::nonNull)
            || Stream.of(
                    minAccuracy,
                    maxOldDrop,
                    minNewClassAccuracy,
                    minClassAccuracy,
                    maxClassDrop,
                    unknownRate)
                .anyMatch(Optional::isPresent);
    Table table = new Table("RULE", "VALUE");
    PolicyPages.rules(
            shown(
                changes
                    ? server.update(url, this::changed, Policy.class)
                    : server.get(url, Policy.class)))
        .forEach(table::row);
    output.table(table);
    return 0;
  }

  private PolicyRequest changed(Policy policy) {
    return new PolicyRequest(
        share("--min-accuracy", minAccuracy, policy.minAccuracy()),
        share("--max-old-drop", maxOldDrop, policy.maxOldDrop()),
        share("--min-new-class-accuracy", minNewClassAccuracy, policy.minNewClassAccuracy()),
        requireNonNullElse(approval, policy.approval()),
        requireNonNullElse(keepInputs, policy.keepInputs()),
        ifGiven("--unknown-rate", unknownRate, 0),
        keepDoubtful,
        ifGiven("--min-class-accuracy", minClassAccuracy, 0),
        ifGiven("--max-class-drop", maxClassDrop, 1),
        minClassImages,
        gateRetractions,
        keepPredictionsDays,
        reason.text);
  }

  /** For a rule that a request may omit, and that the limit {@code off} switches off. */
  private static @Nullable Double ifGiven(String flag, Optional<String> text, double off) {
    return text.isEmpty() ? null : requireNonNullElse(share(flag, text, null), off);
  }

  private static @Nullable Double share(
      String flag, Optional<String> text, @Nullable Double otherwise) {
    if (text.isEmpty()) {
      return otherwise;
    }
    return text.get().strip().equalsIgnoreCase("off") ? null : Percentages.parse(flag, text.get());
  }
}
