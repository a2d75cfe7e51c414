package dev.accrete.cli.command.predict;

import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.ModelVersion;
import dev.accrete.cli.client.Reply;
import dev.accrete.cli.client.Upload;
import dev.accrete.cli.stack.ServerConnection;
import dev.accrete.cli.terminal.Output;
import dev.accrete.cli.terminal.Percentages;
import dev.accrete.cli.terminal.ProgressBar;
import dev.accrete.cli.terminal.Table;
import dev.accrete.learner.BadInputException;
import dev.accrete.platform.serving.PredictionResult;
import java.io.IOException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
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

  /** Files in the order of the arguments, and the errors, by place, of those that are not sent. */
  private record Batch(Upload upload, List<String> files, Map<Integer, String> errors) {}

  private final Table table =
      new Table(
          "FILE",
          "VERSION",
          "LABEL",
          "SCORE",
          "CONFIDENCE",
          "UNKNOWN",
          "FAMILIARITY",
          "PREDICTION");
  private final List<String> failures = new ArrayList<>();

  @Override
  public Integer call() throws IOException {
    ModelVersion which = ModelVersion.parse(model);
    List<Batch> batches = batches();
    if (batches.stream().allMatch(batch -> batch.upload().size() == 0)) {
      batches.forEach(batch -> report(batch, List.of()));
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
        List<Reply<PredictionResult>> results = List.of();
        if (batch.upload().size() > 0) {
          ApiClient.Predicted predicted = api.predict(which, batch.upload());
          which = predicted.next();
          results = predicted.results();
        }
        report(batch, results);
        done += batch.files().size();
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
        batch = new Batch(new Upload(), new ArrayList<>(), new HashMap<>());
        batches.add(batch);
      }

      try {
        Path path = Path.of(file);
        batch.upload().image(String.valueOf(path.getFileName()), path);
      } catch (BadInputException | InvalidPathException e) {
        batch.errors().put(batch.files().size(), String.valueOf(e.getMessage()));
      }
      batch.files().add(file);
    }
    return batches;
  }

  private void report(Batch batch, List<Reply<PredictionResult>> results) {
    Iterator<Reply<PredictionResult>> sent = results.iterator();
    for (int i = 0; i < batch.files().size(); i++) {
      String file = batch.files().get(i);
      String error = batch.errors().get(i);
      if (error != null) {
        fail(file, error);
        continue;
      }
      Reply<PredictionResult> result = sent.next();
      if (result.value() instanceof PredictionResult.Answered answer) {
        output.json(result.with(Map.of("file", file)));
        table.row(
            file,
            answer.version(),
            answer.label(),
            Output.decimal(answer.scores().get(0).score()),
            Percentages.show(answer.confidence()),
            Output.yesOrNo(answer.unknown()),
            Output.decimal(answer.familiarity()),
            answer.id());
      } else {
        fail(file, ((PredictionResult.Failed) result.value()).error());
      }
    }
  }

  private void fail(String file, String error) {
    output.json(new PredictionResult.Failed(file, error));
    failures.add(error.startsWith(file + " ") ? error : file + ": " + error);
    table.row(file, "-", "-", "-", "-", "-", "-", "error: " + error);
  }
}
