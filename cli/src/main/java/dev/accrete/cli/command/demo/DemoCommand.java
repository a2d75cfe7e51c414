package dev.accrete.cli.command.demo;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.ModelVersion;
import dev.accrete.cli.client.NewTask;
import dev.accrete.cli.client.RolloutWatcher;
import dev.accrete.cli.client.Upload;
import dev.accrete.cli.command.models.PromoteCommand;
import dev.accrete.cli.command.models.VersionsCommand;
import dev.accrete.cli.command.predict.EvaluateCommand;
import dev.accrete.cli.option.RecipeOptions;
import dev.accrete.cli.stack.Home;
import dev.accrete.cli.stack.ServerConnection;
import dev.accrete.cli.terminal.NameLists;
import dev.accrete.cli.terminal.Output;
import dev.accrete.cli.terminal.Table;
import dev.accrete.cli.terminal.Terminal;
import dev.accrete.learner.image.LabelledFile;
import dev.accrete.local.process.PrivateFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "demo",
    description = "Learn three small tasks, explain a prediction, and roll back.",
    abbreviateSynopsis = true,
    sortOptions = false,
    footer = {"", "To run quickly, the demo defaults to --image-size 112 --epochs 4."})
public final class DemoCommand implements Callable<Integer> {
  private static final Map<String, String> QUICK = Map.of("image-size", "112", "epochs", "4");

  @Parameters(
      arity = "0..1",
      paramLabel = "DATASET",
      description =
          "A folder with train/ and test/. Without it, the demo generates its own images.")
  Optional<Path> dataset = Optional.empty();

  @Mixin Output output;
  @Mixin RecipeOptions recipe;

  @Override
  public Integer call() throws IOException {
    Map<String, String> settings = new HashMap<>(QUICK);
    settings.putAll(recipe.given());
    Optional<String> backbone = recipe.backbone();
    List<DemoTask> lessons = dataset.isPresent() ? DemoTask.from(dataset.get()) : draw();
    List<NewTask> tasks =
        lessons.stream()
            .map(
                lesson -> new NewTask(lesson.training(), lesson.test()).reason(Optional.of("demo")))
            .toList();
    tasks.get(0).backbone(backbone).recipe(settings); // the later ones inherit both

    try (ServerConnection connection = ServerConnection.open()) {
      ApiClient api = connection.api();
      String model = unusedName(api);
      ObjectNode report = JsonNodeFactory.instance.objectNode().put("model", model);
      output.line("The model '" + model + "' learns three tasks. No task sees another's images.");

      ArrayNode evaluations = report.putArray("evaluations");
      for (int i = 0; i < lessons.size(); i++) {
        evaluations.add(learn(api, model, i + 1, lessons.get(i), tasks.get(i)));
      }
      output.line("");
      output.table(accuracies(evaluations));

      Answer answer =
          closeCall(
              api, model, lessons.stream().flatMap(lesson -> lesson.test().stream()).toList());
      report.set("prediction", answer.prediction());
      explain(answer.image(), answer.prediction());

      LabelledFile image = lessons.get(lessons.size() - 1).test().get(0);
      JsonNode move = api.rollback(model, Optional.empty(), Optional.of("demo"));
      report.set("rollback", move);
      output.line("");
      output.line("Rolling back. " + PromoteCommand.describe(model, move));
      output.line(
          "That version never learned '%s', so it classifies one as '%s'."
              .formatted(
                  image.label(),
                  predict(api, model, List.of(image)).path(0).path("label").asText()));
      output.line("");
      output.table(VersionsCommand.table(api.versions(model)));
      output.line("");
      output.line("To undo the rollback: accrete promote " + model + " " + move.path("previous"));
      output.line("To learn your own images: accrete learn NAME FOLDER_OF_CLASS_FOLDERS");
      output.json(report);
    }
    return 0;
  }

  private List<DemoTask> draw() throws IOException {
    Home home = Home.fromEnvironment();
    home.prepare();
    Path folder = home.folder().resolve("demo");
    PrivateFiles.folder(folder);
    Terminal.note("Generating images in " + folder);
    return DemoTask.from(folder, DemoImages.write(folder));
  }

  // A model's history is never rewritten, so every run has a model of its own.
  private static String unusedName(ApiClient api) throws IOException {
    List<String> taken = api.models().findValuesAsText("name");
    String name = "demo";
    for (int run = 2; taken.contains(name); run++) {
      name = "demo-" + run;
    }
    return name;
  }

  private JsonNode learn(ApiClient api, String model, int number, DemoTask lesson, NewTask task)
      throws IOException {
    output.line("");
    output.line(
        "Task %s: %s (%s)"
            .formatted(
                number,
                NameLists.brief(lesson.classes()),
                Output.count(lesson.training().size(), "image")));
    JsonNode version = RolloutWatcher.follow(api, api.submit(model, task)).path("version");
    JsonNode evaluation = api.evaluation(new ModelVersion(model, version.asText()));
    output.line(
        "Version %s is live. Accuracy: %s, on %s of %s"
            .formatted(
                version,
                EvaluateCommand.accuracy(evaluation),
                Output.count(evaluation.path("images").asInt(), "test image"),
                Output.count(evaluation.path("classes").size(), "class")));
    return evaluation;
  }

  private static Table accuracies(JsonNode evaluations) {
    Table table = new Table("VERSION", "TASK 1", "TASK 2", "TASK 3", "ALL");
    for (JsonNode evaluation : evaluations) {
      List<Object> row = new ArrayList<>(List.of(evaluation.path("version")));
      for (int task = 0; task < evaluations.size(); task++) {
        row.add(EvaluateCommand.accuracy(evaluation.path("tasks").path(task)));
      }
      row.add(EvaluateCommand.accuracy(evaluation));
      table.row(row.toArray());
    }
    return table;
  }

  private record Answer(LabelledFile image, JsonNode prediction) {
    boolean isUnmixed() {
      return !prediction.path("adapters").findValuesAsText("part").contains("mixed");
    }

    boolean isWrong() {
      return !image.label().equals(prediction.path("label").asText());
    }

    double lead() {
      JsonNode scores = prediction.path("scores");
      return scores.path(0).path("score").asDouble() - scores.path(1).path("score").asDouble();
    }
  }

  // An easy image is answered without most adapters, and would show little.
  private static Answer closeCall(ApiClient api, String model, List<LabelledFile> images)
      throws IOException {
    JsonNode predictions = predict(api, model, images);
    return IntStream.range(0, images.size())
        .mapToObj(i -> new Answer(images.get(i), predictions.path(i)))
        .min(
            Comparator.comparing(Answer::isUnmixed)
                .thenComparing(Answer::isWrong)
                .thenComparingDouble(Answer::lead))
        .orElseThrow();
  }

  private static JsonNode predict(ApiClient api, String model, List<LabelledFile> images)
      throws IOException {
    return api.predict(new ModelVersion(model, "live"), new Upload().images("", images))
        .path("predictions");
  }

  private void explain(LabelledFile image, JsonNode prediction) {
    output.line("");
    output.line("A close call: " + image.file());
    output.line(
        "Version %s predicts %s, ahead of %s."
            .formatted(prediction.path("version"), score(prediction, 0), score(prediction, 1)));
    output.line("Prediction " + prediction.path("id").asText() + " records what each adapter did:");
    output.line("");
    Table table = new Table("TASK", "ADAPTER", "WEIGHT", "PART");
    for (JsonNode adapter : prediction.path("adapters")) {
      table.row(
          adapter.path("task"),
          Output.digest(adapter.path("digest")),
          Output.decimal(adapter.path("weight").asDouble()),
          part(adapter));
    }
    output.table(table);
  }

  private static String score(JsonNode prediction, int rank) {
    JsonNode score = prediction.path("scores").path(rank);
    return "'%s' (%s)"
        .formatted(score.path("label").asText(), Output.decimal(score.path("score").asDouble()));
  }

  private static String part(JsonNode adapter) {
    String part = adapter.path("part").asText();
    String fed = adapter.path("fedAllocator").asBoolean() ? "fed the allocator, then " : "";
    return switch (part) {
      case "mixed" -> fed + "was mixed in";
      case "fell" -> fed + "was eliminated";
      case "skipped" -> "was not needed";
      case "allocator_only" -> "fed the allocator";
      default -> part;
    };
  }
}
