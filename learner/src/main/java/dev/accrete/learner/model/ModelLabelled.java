package dev.accrete.learner.model;

import static java.util.Objects.requireNonNull;

import dev.accrete.images.ImageSet;
import dev.accrete.images.LabelledImage;
import dev.accrete.images.Prefetch;
import dev.accrete.learner.Progress;
import dev.accrete.learner.artifact.Artifacts;
import dev.accrete.learner.artifact.Safetensors;
import dev.accrete.learner.backbone.LoadedAdapter;
import dev.accrete.learner.backbone.PassSettings;
import dev.accrete.learner.backbone.Transformer;
import dev.accrete.learner.prototype.Alignment;
import dev.accrete.learner.recipe.Hyperparameters;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.commons.lang3.ArrayUtils;

/** Those of a rebuild's images that the old version labelled, and their {@link Alignment}. */
final class ModelLabelled {
  /** In a staged file, the old version's φ(x, 1) for those of its images that are among these. */
  static final String OLD = "old";

  private final Manifest old;
  private final Artifacts kept;
  private final ImageSet images;
  private final Set<String> digests;

  /** {@code images} are all of the rebuild's, and {@code digests} name the model-labelled ones. */
  ModelLabelled(Manifest old, Artifacts kept, ImageSet images, Set<String> digests) {
    this.old = old;
    this.kept = kept;
    this.images = images;
    this.digests = digests;
  }

  /** The old version's φ(x, 1) for those in a shard, by their digests. */
  Map<String, float[]> oldFeatures(Backbones backbones, Shard shard, Progress progress) {
    List<LabelledImage> some =
        IntStream.range(shard.from(), shard.to())
            .mapToObj(images::get)
            .filter(image -> digests.contains(image.digest()))
            .toList();
    Hyperparameters recipe = Hyperparameters.stored(old.recipe());
    Map<String, float[]> found = new HashMap<>();
    try (Backbones.Loan loan = backbones.borrow()) {
      Transformer transformer = loan.transformer(old.backbone(), PassSettings.of(recipe));
      LoadedAdapter first = loan.adapter(requireNonNull(old.tasks().get(0).adapter()));
      Prefetch.inBatches(
          some.size(),
          transformer.batchSize(),
          at -> recipe.preprocessing().view(some.get(at)),
          views -> {
            try (Transformer.Batch batch = transformer.begin(views)) {
              for (float[] row :
                  batch.classTokens(first, IntStream.range(0, views.size()).toArray())) {
                found.put(some.get(found.size()).digest(), row);
              }
            }
            progress.advanced(found.size(), some.size());
          });
    }
    return found;
  }

  /** Gives {@code use} the aligned features of all the images, a staged file at a time. */
  void align(Artifacts staging, List<String> files, Progress progress, Consumer<Features> use) {
    Alignment alignment = new Alignment();
    eachFile(
        staging,
        files,
        progress,
        (label, before, token, input) ->
            alignment.add(label, before, ArrayUtils.addAll(token, input)),
        features -> {});
    Map<String, float[]> shifts =
        alignment.shifts(
            old.prototypesOf(old.tasks(), new MovedMeans(old, old.tasks(), kept), kept),
            images.counts());
    eachFile(
        staging,
        files,
        progress,
        (label, before, token, input) -> {
          float[] shift = requireNonNull(shifts.get(label));
          IntStream.range(0, token.length).forEach(i -> token[i] += shift[i]);
          IntStream.range(0, input.length).forEach(i -> input[i] += shift[token.length + i]);
        },
        use);
  }

  private interface Row {
    void accept(String label, float[] before, float[] token, float[] input);
  }

  private void eachFile(
      Artifacts staging, List<String> files, Progress progress, Row each, Consumer<Features> then) {
    int at = 0;
    for (String digest : files) {
      Safetensors file = Safetensors.read(staging.bytes(digest));
      float[][] tokens = file.tensor(Extractor.TOKENS).floatRows();
      float[][] inputs = file.tensor(Extractor.INPUTS).floatRows();
      float[][] before =
          file.tensors().containsKey(OLD) ? file.tensor(OLD).floatRows() : new float[0][];
      for (int row = 0, found = 0; row < tokens.length; row++) {
        LabelledImage image = images.get(at++);
        if (digests.contains(image.digest())) {
          each.accept(image.label(), before[found++], tokens[row], inputs[row]);
        }
      }
      progress.advanced(at, images.size());
      then.accept(new Features(tokens, inputs));
    }
  }
}
