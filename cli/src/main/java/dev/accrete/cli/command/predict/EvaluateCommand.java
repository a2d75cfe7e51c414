package dev.accrete.cli.command.predict;

import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.ModelVersion;
import dev.accrete.cli.client.Reply;
import dev.accrete.cli.client.Upload;
import dev.accrete.cli.option.ClassesOption;
import dev.accrete.cli.option.OpenSources;
import dev.accrete.cli.stack.ServerConnection;
import dev.accrete.cli.terminal.Output;
import dev.accrete.cli.terminal.Percentages;
import dev.accrete.cli.terminal.Table;
import dev.accrete.console.api.dto.EvaluationView;
import dev.accrete.console.api.dto.VersionView;
import dev.accrete.learner.BadInputException;
import dev.accrete.registry.model.EvaluationCounts;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "evaluate",
    description = "Measure a version's accuracy on labelled images. Nothing is stored.")
public final class EvaluateCommand implements Callable<Integer> {
  @Parameters(
      index = "0",
      paramLabel = "MODEL[@VERSION_OR_ALIAS]",
      description = "The model and version to use (default: the live version).")
  String model;

  @Parameters(index = "1", paramLabel = "SOURCE", description = OpenSources.KINDS + ".")
  Path source;

  @Mixin ClassesOption classes;
  @Mixin Output output;

  @Override
  public Integer call() throws IOException {
    ModelVersion which = ModelVersion.parse(model);
    try (OpenSources sources = new OpenSources()) {
      return evaluate(
          which,
          new Upload().images("", sources.open(source).forEvaluation().files(classes.labels())));
    }
  }

  private int evaluate(ModelVersion which, Upload images) throws IOException {
    try (ServerConnection connection = ServerConnection.toExisting(which.model())) {
      ApiClient api = connection.api();
      // Checked here, before the upload: a thousand names would not fit in a request's address.
      VersionView version = api.version(which).value();
      int number = version.version();
      List<String> known = version.classes();
      for (String label : classes.labels()) {
        if (!known.contains(label)) {
          throw new BadInputException(
              "version " + number + " of '" + which.model() + "' has no class '" + label + "'");
        }
      }
      Reply<EvaluationView> result = api.evaluate(which.at(number), images);
      Output.warn(result.value().warnings());
      output.json(result);
      describe(result.value());
    }
    return 0;
  }

  private void describe(EvaluationView result) {
    Table table = new Table("CLASS", "IMAGES", "CORRECT", "ACCURACY");
    for (EvaluationCounts.OfClass counts : result.classes()) {
      table.row(
          counts.label(),
          counts.images(),
          counts.correct(),
          Percentages.of(counts.correct(), counts.images()));
    }
    output.table(table);
    output.line("");
    output.line(
        "Version %s is correct on %s of %s: %s"
            .formatted(
                result.version(),
                result.correct(),
                Output.count(result.images(), "image"),
                Output.percent(result.accuracy())));
  }
}
