package dev.accrete.learner.compatibility;

import dev.accrete.learner.Learner;
import dev.accrete.learner.Prediction;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * A release's answers to the probes.
 *
 * @param stored from the folder as it is kept
 * @param afterNextTask once the release had gone on to learn the task in {@code next/}
 */
record FolderRecord(List<Prediction> stored, List<Prediction> afterNextTask) {
  static final List<String> METHODS = List.of("default", "nofa-bc");

  /** Asks one of the models in {@code folders}, and teaches it the next task. */
  static FolderRecord of(Path folders, String method) throws IOException {
    List<Prediction> stored = answers(folders, method);
    try (Learner learner = Learner.open(folders.resolve(method))) {
      learner.learn(folders.resolve("next"));
    }
    return new FolderRecord(stored, answers(folders, method));
  }

  static List<Prediction> answers(Path folders, String method) throws IOException {
    try (Learner learner = Learner.open(folders.resolve(method));
        Stream<Path> probes = Files.list(folders.resolve("probes"))) {
      return probes.sorted().map(learner::predict).toList();
    }
  }
}
