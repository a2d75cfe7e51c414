package dev.accrete.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.accrete.cli.client.Api;
import dev.accrete.cli.client.ModelVersion;
import dev.accrete.cli.client.NewTask;
import dev.accrete.cli.client.RolloutWatch;
import dev.accrete.cli.terminal.Output;
import dev.accrete.cli.terminal.Table;
import dev.accrete.cli.terminal.Terminal;
import dev.accrete.learner.BadInputException;
import dev.accrete.learner.image.ClassFolders;
import dev.accrete.learner.image.LabelledFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "learn",
    description = "Learn a task from a folder of class folders, and make the result live.",
    abbreviateSynopsis = true,
    sortOptions = false,
    footer = {
      "",
      "The first task sets the backbone and the recipe. A later one inherits them, and may give"
          + " training flags for itself alone.",
      "",
      "Example: accrete learn land photos/train --classes Forest,River --epochs 5"
    })
final class LearnCommand implements Callable<Integer> {
  @Parameters(index = "0", paramLabel = "MODEL", description = "Created by its first task.")
  String model;

  @Parameters(index = "1", paramLabel = "SOURCE", description = "A folder of class folders.")
  Path source;

  @Mixin ClassesFlag classes;

  @Option(
      names = "--eval",
      paramLabel = "SOURCE",
      description = "Images that this version and later ones are evaluated on.")
  Optional<Path> evaluation = Optional.empty();

  @Mixin ReasonFlag reason;
  @Mixin Output output;
  @Mixin RecipeFlags recipe;

  @Override
  public Integer call() throws IOException {
    String name = ModelVersion.modelName(model);
    Map<String, String> settings = recipe.given();
    List<LabelledFile> training = ClassFolders.scan(source, classes.labels());
    NewTask task =
        new NewTask(training, evaluation.map(this::evaluationImages).orElse(List.of()))
            .backbone(recipe.backbone())
            .recipe(settings)
            .reason(reason.text);

    try (Connection connection = Connection.open()) {
      Api api = connection.api();
      JsonNode rollout = RolloutWatch.follow(api, api.submit(name, task));
      ObjectNode version =
          api.version(new ModelVersion(name, rollout.path("version").asText())).deepCopy();
      output.json(version.set("warnings", rollout.path("warnings")));
      describe(name, version, training);
    }
    return 0;
  }

  private List<LabelledFile> evaluationImages(Path folder) {
    List<String> present = ClassFolders.classes(folder);
    List<String> missing = classes.labels().stream().filter(c -> !present.contains(c)).toList();
    List<String> wanted = classes.labels().stream().filter(present::contains).toList();
    if (!missing.isEmpty()) {
      String lack = folder + " has no images of " + Labels.brief(missing);
      if (wanted.isEmpty()) {
        throw new BadInputException(lack);
      }
      Terminal.note("Warning: " + lack);
    }
    return ClassFolders.scan(folder, wanted);
  }

  private void describe(String name, JsonNode version, List<LabelledFile> training) {
    output.table(
        new Table("MODEL", "VERSION", "TASK", "IMAGES", "CLASSES", "ACCURACY", "LEARNED")
            .row(
                name,
                version.path("version"),
                version.path("task"),
                training.size(),
                version.path("classes").size(),
                VersionsCommand.accuracy(version),
                Labels.brief(training.stream().map(LabelledFile::label).distinct().toList())));
  }
}
