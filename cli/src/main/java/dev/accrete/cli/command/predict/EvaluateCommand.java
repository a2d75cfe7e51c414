package dev.accrete.cli.command.predict;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.ModelVersion;
import dev.accrete.cli.client.Upload;
import dev.accrete.cli.option.ClassesOption;
import dev.accrete.cli.option.OpenSources;
import dev.accrete.cli.stack.ServerConnection;
import dev.accrete.cli.terminal.NameLists;
import dev.accrete.cli.terminal.Output;
import dev.accrete.cli.terminal.Table;
import dev.accrete.cli.terminal.Terminal;
import dev.accrete.learner.BadInputException;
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
      JsonNode version = api.version(which);
      int number = version.path("version").asInt();
      List<String> known = NameLists.of(version.path("classes"));
      for (String label : classes.labels()) {
        if (!known.contains(label)) {
          throw new BadInputException(
              "version " + number + " of '" + which.model() + "' has no class '" + label + "'");
        }
      }
      JsonNode result = api.evaluate(which.at(number), images);
      result.path("warnings").forEach(warning -> Terminal.note("Warning: " + warning.asText()));
      output.json(result);
      describe(result);
    }
    return 0;
  }

  private void describe(JsonNode result) {
    Table table = new Table("CLASS", "IMAGES", "CORRECT", "ACCURACY");
    for (JsonNode counts : result.path("classes")) {
      table.row(
          counts.path("label").asText(),
          counts.path("images"),
          counts.path("correct"),
          accuracy(counts));
    }
    output.table(table);
    output.line("");
    output.line(
        "Version %s is correct on %s of %s: %s"
            .formatted(
                result.path("version"),
                result.path("correct"),
                Output.count(result.path("images").asInt(), "image"),
                accuracy(result)));
  }

  public static String accuracy(JsonNode counts) {
    int images = counts.path("images").asInt();
    return images == 0 ? "-" : Output.percent(counts.path("correct").asDouble() / images);
  }
}
