package dev.accrete.cli.command.rollouts;

import dev.accrete.cli.client.NewTask;
import dev.accrete.cli.option.ClassesOption;
import dev.accrete.cli.option.OpenSources;
import dev.accrete.cli.option.ReasonOption;
import dev.accrete.cli.option.RecipeOptions;
import dev.accrete.cli.stack.ServerConnection;
import dev.accrete.cli.terminal.NameLists;
import dev.accrete.cli.terminal.Output;
import dev.accrete.cli.terminal.Terminal;
import dev.accrete.cli.terminal.Times;
import dev.accrete.console.api.dto.ModelName;
import dev.accrete.learner.BadInputException;
import dev.accrete.learner.image.LabelledFile;
import dev.accrete.learner.source.Part;
import dev.accrete.learner.source.Source;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "learn",
    description = "Learn new classes from labelled images, and make the new version live.",
    abbreviateSynopsis = true,
    sortOptions = false,
    footer = {
      "",
      "Each run learns one task. The first sets the backbone and the recipe. Later tasks inherit both, and can override"
          + " the training flags for their own run."
    })
public final class LearnCommand implements Callable<Integer> {
  @Parameters(
      index = "0",
      paramLabel = "MODEL",
      description = "The model's name. It is created if it does not exist.")
  String model;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "SOURCE",
      description = OpenSources.KINDS + "; or an s3:// prefix.")
  @Nullable String source;

  @Option(
      names = "--labelled",
      description =
          "In place of SOURCE, learn the kept images that have a true label and that the live version has not learned. A fifth is set aside for evaluation.")
  boolean labelled;

  @Mixin ClassesOption classes;

  @Option(
      names = "--eval",
      paramLabel = "SOURCE",
      description = "Held-out images to evaluate this version and later ones on.")
  Optional<String> evaluation = Optional.empty();

  @Option(
      names = "--at",
      paramLabel = "TIME",
      description = "Start no earlier than this time: " + Times.FORMS + ".")
  Optional<String> at = Optional.empty();

  @Option(
      names = "--skip-unreadable",
      description = "Skip images that cannot be read, and record their names.")
  boolean skipUnreadable;

  @Option(names = "--no-promote", description = "Do not make the new version live.")
  boolean candidate;

  @Option(
      names = "--idempotency-key",
      paramLabel = "KEY",
      description = "Repeating the command with this key returns the same rollout.")
  Optional<String> key = Optional.empty();

  @Mixin RolloutReport report;

  @Mixin ReasonOption reason;
  @Mixin Output output;
  @Mixin RecipeOptions recipe;

  @Override
  public Integer call() throws IOException {
    String name = ModelName.parse(model);
    Map<String, String> settings = recipe.given();
    Optional<Instant> time = at.map(Times::parse);
    try (OpenSources sources = new OpenSources()) {
      NewTask task =
          images(sources)
              .backbone(recipe.backbone())
              .recipe(settings)
              .reason(reason.text)
              .terms(time, !candidate, key)
              .skipUnreadable(skipUnreadable);
      if (time.isPresent() && time.get().isBefore(Instant.now().minusSeconds(60))) {
        Terminal.note("Warning: " + time.get() + " has passed, so the rollout starts now");
      }
      try (ServerConnection connection = ServerConnection.open()) {
        return report.on(connection.api(), connection.api().submit(name, task), output);
      }
    }
  }

  private NewTask images(OpenSources sources) {
    if (labelled == (source != null)) {
      throw new BadInputException("give either a SOURCE or --labelled");
    }
    if (source == null) {
      if (evaluation.isPresent() || !classes.labels().isEmpty()) {
        throw new BadInputException("--labelled takes neither --eval nor --classes");
      }
      return NewTask.labelled();
    }
    if (evaluation.isPresent() && isInS3(evaluation.get()) != isInS3(source)) {
      throw new BadInputException(
          "SOURCE and --eval must both be local, or both be s3:// prefixes");
    }
    if (isInS3(source)) {
      return new NewTask(source, evaluation, classes.labels());
    }
    Source opened = sources.open(Path.of(source));
    return new NewTask(
        opened.training().files(classes.labels()),
        evaluation
            .map(path -> sources.open(Path.of(path)).forEvaluation())
            .or(opened::heldOut)
            .map(this::evaluationImages)
            .orElse(List.of()));
  }

  private static boolean isInS3(String source) {
    return source.regionMatches(true, 0, "s3://", 0, 5);
  }

  private List<LabelledFile> evaluationImages(Part images) {
    List<String> present = images.classes();
    List<String> missing = classes.labels().stream().filter(c -> !present.contains(c)).toList();
    List<String> wanted = classes.labels().stream().filter(present::contains).toList();
    if (!missing.isEmpty()) {
      String lack =
          evaluation.orElse(source) + " has no evaluation images of " + NameLists.brief(missing);
      if (wanted.isEmpty() && evaluation.isPresent()) {
        throw new BadInputException(lack);
      }
      Terminal.note("Warning: " + lack);
    }
    return wanted.isEmpty() && !missing.isEmpty() ? List.of() : images.files(wanted);
  }
}
