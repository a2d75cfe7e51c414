package dev.accrete.learner.model;

import static java.util.Objects.requireNonNull;

import dev.accrete.learner.BadInputException;
import dev.accrete.learner.Recipe;
import dev.accrete.learner.allocator.Snapshot;
import dev.accrete.learner.artifact.Artifacts;
import dev.accrete.learner.artifact.Safetensors;
import dev.accrete.learner.prototype.ClassSums;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * Takes a task out of a model, with none of its images. No adapter depends on another task, and A,
 * C and the class sums are sums, so the result is the model that never learned it.
 */
public final class Retraction {
  /**
   * A task's share of A and C is the snapshot {@code with} it, less the one just {@code before}.
   */
  public record Share(String with, String before) {}

  private Retraction() {}

  /** The share of each task that can be retracted, found among the manifest's ancestors. */
  public static Map<Integer, Share> shares(
      Manifest manifest, Function<String, Manifest> manifests) {
    Map<Integer, Share> shares = new TreeMap<>();
    Manifest child = manifest;
    while (child.parent() != null) {
      Manifest parent = manifests.apply(child.parent());
      int last = child.tasks().get(child.tasks().size() - 1).number();
      if (manifest.has(last) && !parent.has(last)) {
        shares.put(last, new Share(snapshot(child), snapshot(parent)));
      }
      child = parent;
    }
    return shares;
  }

  /**
   * The manifest {@code digest} without a task. The caller stores it.
   *
   * @throws BadInputException for its first task, or one that it does not have
   */
  public static Manifest of(Artifacts kept, String digest, int task) {
    Function<String, Manifest> manifests = name -> Manifest.fromJson(kept.bytes(name));
    Manifest manifest = manifests.apply(digest);
    Share share = shares(manifest, manifests).get(task);
    if (share == null) {
      throw new BadInputException(
          manifest.has(task)
              ? "a model's first task cannot be retracted"
              : "the model has no task " + task);
    }
    List<Manifest.Task> tasks =
        manifest.tasks().stream()
            .filter(other -> other.number() != task)
            .map(other -> withoutAdapter(other, task, kept))
            .toList();
    try (Snapshot sums = new Snapshot(Safetensors.read(kept.get(snapshot(manifest))))) {
      sums.add(-1, Safetensors.read(kept.get(share.with())));
      sums.add(1, Safetensors.read(kept.get(share.before())));
      sums.keep(Manifest.classesOf(tasks));
      Manifest.Allocator solved =
          new Manifest.Allocator(
              kept.write(sums.toSafetensors()::write),
              TaskSteps.solve(sums, Recipe.stored(manifest.recipe()), kept));
      return manifest.child(digest, tasks, solved, kept);
    }
  }

  private static Manifest.Task withoutAdapter(Manifest.Task task, int retracted, Artifacts kept) {
    ClassSums sums = ClassSums.from(Safetensors.read(kept.bytes(task.sums())));
    if (!sums.dropTask(retracted)) {
      return task;
    }
    return new Manifest.Task(
        task.number(),
        task.data(),
        task.classes(),
        task.adapter(),
        kept.write(sums.toSafetensors()::write),
        task.recipe(),
        task.precision());
  }

  private static String snapshot(Manifest manifest) {
    return requireNonNull(manifest.allocator()).snapshot();
  }
}
