package dev.accrete.cli.command.predict;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.ModelVersion;
import dev.accrete.cli.client.Upload;
import dev.accrete.cli.stack.ServerConnection;
import dev.accrete.cli.terminal.Output;
import dev.accrete.cli.terminal.ProgressBar;
import dev.accrete.cli.terminal.Table;
import dev.accrete.learner.BadInputException;
import java.io.IOException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "predict",
    description = "Classify images. Every prediction is recorded for auditing.")
public final class PredictCommand implements Callable<Integer> {
  private static final int BATCH_IMAGES = 256;
  private static final long BATCH_BYTES = 16L << 20;

  @Parameters(
      index = "0",
      paramLabel = "MODEL[@VERSION_OR_ALIAS]",
      description = "The model and version to use (default: the live version).")
  String model;

  @Parameters(index = "1..*", arity = "1..*", paramLabel = "IMAGE", description = "Image files.")
  List<String> files;

  @Mixin Output output;

  /** Lines in the order of the arguments. Those that have no error yet wait for the server. */
  private record Batch(Upload upload, List<ObjectNode> lines) {}

  private final Table table = new Table("FILE", "VERSION", "LABEL", "SCORE", "PREDICTION");
  private final List<String> failures = new ArrayList<>();

  @Override
  public Integer call() throws IOException {
    ModelVersion which = ModelVersion.parse(model);
    List<Batch> batches = batches();
    if (batches.stream().allMatch(batch -> batch.upload().size() == 0)) {
      batches.forEach(this::report);
    } else {
      try (ServerConnection connection = ServerConnection.toExisting(which.model())) {
        predict(connection.api(), which, batches);
      }
    }
    if (!failures.isEmpty()) {
      throw new BadInputException(
          failures.get(0)
              + (failures.size() > 1 ? " (and " + (failures.size() - 1) + " more failed)" : ""));
    }
    return 0;
  }

  private void predict(ApiClient api, ModelVersion asked, List<Batch> batches) throws IOException {
    ModelVersion which = asked;
    int done = 0;
    try (ProgressBar bar = new ProgressBar()) {
      for (Batch batch : batches) {
        if (batch.upload().size() > 0) {
          JsonNode answer = api.predict(which, batch.upload());
          // An alias may move between batches. But only "live" reaches a canary or a shadow.
          if (!answer.path("trial").asBoolean()) {
            which = which.at(answer.path("version").asInt());
          }
          fill(batch, answer.path("predictions"));
        }
        report(batch);
        done += batch.lines().size();
        batch.lines().clear();
        if (done < files.size()) {
          bar.update("predict", done, files.size(), "");
        }
      }
    } finally {
      if (done > 0) {
        output.table(table); // these are on record, even if a later batch failed
      }
    }
  }

  private List<Batch> batches() {
    List<Batch> batches = new ArrayList<>();
    Batch batch = null;
    for (String file : files) {
      if (batch == null
          || batch.upload().size() == BATCH_IMAGES
          || batch.upload().bytes() >= BATCH_BYTES) {
        batch = new Batch(new Upload(), new ArrayList<>());
        batches.add(batch);
      }
      ObjectNode line = JsonNodeFactory.instance.objectNode().put("file", file);
      try {
        Path path = Path.of(file);
        batch.upload().image(String.valueOf(path.getFileName()), path);
      } catch (BadInputException | InvalidPathException e) {
        line.put("error", e.getMessage());
      }
      batch.lines().add(line);
    }
    return batches;
  }

  private static void fill(Batch batch, JsonNode predictions) throws IOException {
    if (predictions.size() != batch.upload().size()) {
      throw new IOException(
          "the server gave "
              + predictions.size()
              + " answers for "
              + batch.upload().size()
              + " images");
    }
    Iterator<JsonNode> answers = predictions.iterator();
    for (ObjectNode line : batch.lines()) {
      if (!line.has("error")) {
        JsonNode file = line.get("file");
        line.removeAll().setAll((ObjectNode) answers.next());
        line.set("file", file);
      }
    }
  }

  private void report(Batch batch) {
    for (JsonNode line : batch.lines()) {
      String file = line.path("file").asText();
      output.json(line);
      if (line.hasNonNull("error")) {
        String error = line.get("error").asText();
        failures.add(error.startsWith(file + " ") ? error : file + ": " + error);
        table.row(file, "-", "-", "-", "error: " + error);
      } else {
        table.row(
            file,
            line.path("version"),
            line.path("label").asText(),
            Output.decimal(line.path("scores").path(0).path("score").asDouble()),
            line.path("id").asText());
      }
    }
  }
}
