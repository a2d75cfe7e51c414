package dev.accrete.research.method;

import static java.util.Objects.requireNonNull;

import dev.accrete.images.ImageSet;
import dev.accrete.learner.allocator.Competition;
import dev.accrete.learner.artifact.Artifacts;
import dev.accrete.learner.artifact.Safetensors;
import dev.accrete.learner.confidence.Calibration;
import dev.accrete.learner.model.Answer;
import dev.accrete.learner.model.Answerer;
import dev.accrete.learner.model.Backbones;
import dev.accrete.learner.model.Features;
import dev.accrete.learner.model.Head;
import dev.accrete.learner.model.Manifest;
import dev.accrete.learner.model.TaskSteps;
import dev.accrete.learner.recipe.Hyperparameters;
import dev.accrete.learner.recipe.Option;
import dev.accrete.research.workbench.WorkFolder;
import dev.accrete.research.workbench.Workbench;
import dev.accrete.research.workbench.Workbench.Extractor;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * NoFA-BC under any recipe. The product's {@link TaskSteps} learn and its {@link Head} answers,
 * with adapters and features from the workbench's cache.
 */
final class NofaBcContender implements Contender {
  /** The paper's experiments that change the weights with knowledge of the right task. */
  enum Oracle {
    NONE,
    /** The adapter of the image's own task answers alone. */
    RIGHT_ALONE,
    /** Experiment A: that adapter is taken out of those that stay. */
    WITHOUT_RIGHT,
    /** Experiment B: those that would stay fall, and the others answer. */
    FALLEN_ALONE;

    double[] weights(Competition competition, double[] claims, int right) {
      double[] fair = competition.weights(claims);
      double[] changed = new double[claims.length];
      Arrays.setAll(
          changed,
          adapter ->
              switch (this) {
                case NONE -> fair[adapter];
                case RIGHT_ALONE -> adapter == right ? 1 : 0;
                case WITHOUT_RIGHT -> adapter == right ? 0 : fair[adapter];
                case FALLEN_ALONE -> fair[adapter] > 0 ? 0 : claims[adapter];
              });
      // With one or two adapters an experiment may leave none, and then the best of the rest
      // answers.
      return Arrays.stream(changed).sum() > 0 ? Competition.shares(changed) : runnerUp(claims);
    }

    private static double[] runnerUp(double[] claims) {
      double[] weights = new double[claims.length];
      weights[Competition.ranking(claims)[Math.min(1, claims.length - 1)]] = 1;
      return weights;
    }
  }

  private final Workbench bench;
  private final Oracle oracle;
  private final Artifacts artifacts;
  private final Backbones backbones;

  /** By the digest of each one's adapter. */
  private final Map<String, Extractor> extractors = new HashMap<>();

  private Hyperparameters recipe;
  private Manifest manifest;
  private @Nullable Head head;
  private long bytesOfSums;

  NofaBcContender(Workbench bench, Hyperparameters recipe, Oracle oracle) {
    this.bench = bench;
    this.recipe = recipe;
    this.oracle = oracle;
    artifacts = bench.work().artifacts();
    backbones = new Backbones(artifacts);
    manifest = bench.origin(recipe);
  }

  @Override
  public Model learn(List<Task> seen) {
    ImageSet images = seen.get(seen.size() - 1).train();
    return learn(seen.size(), images, images, Map.of());
  }

  Manifest manifest() {
    return manifest;
  }

  /**
   * Starts again, with the first task of a rebuild, whose adapter trains on the {@code surer}.
   *
   * @param old each image's φ(x, 1) so far, by its digest
   */
  Model learn(Manifest base, int task, ImageSet images, ImageSet surer, Map<String, float[]> old) {
    manifest = base;
    recipe = Hyperparameters.stored(base.recipe());
    bytesOfSums = 0;
    return learn(task, images, surer, old);
  }

  private Model learn(int number, ImageSet images, ImageSet trained, Map<String, float[]> old) {
    manifest = withTask(number, images, trained, old);
    unload();
    head = new Head(backbones, artifacts, manifest);
    Answerer answerer = head.answerer();
    String sums = manifest.tasks().get(manifest.tasks().size() - 1).sums();
    bytesOfSums += StoredBytes.of(Safetensors.read(artifacts.bytes(sums)).tensors().values());
    int columns = recipe.get(Option.PROJECTION_WIDTH);
    return new Model(
        bytesOfSums
            + StoredBytes.ofAdapters(adapters())
            + StoredBytes.ofProjection(bench.input(recipe).size(), columns)
            + StoredBytes.ofRegression(columns, manifest.classes().size()),
        tests -> labels(answerer, tests),
        (tests, task) -> verdicts(answerer, tests, task));
  }

  @Override
  public boolean learnsKnownClasses() {
    return true;
  }

  private Manifest withTask(
      int number, ImageSet images, ImageSet trained, Map<String, float[]> old) {
    TaskSteps steps =
        new TaskSteps(backbones, artifacts, artifacts, manifest.store(artifacts), recipe, images);
    String adapter = steps.training().map(training -> train(training, trained)).orElse(null);
    Map<String, Features> found = new HashMap<>();
    String features =
        steps
            .extractor(adapter, old.keySet())
            .from(
                (digest, withInputs) ->
                    found.computeIfAbsent(
                        digest, absent -> features(extractor(digest), images, withInputs)),
                old);
    // Methods that differ only in how they answer share these two steps.
    String before =
        WorkFolder.key(
            manifest.projection(),
            manifest.learning(),
            manifest.classes(),
            images.digest(),
            features);
    String snapshot =
        bench
            .work()
            .step(key("snapshot", before, Option.STORES_SHARES), () -> steps.accumulate(features));
    String weights =
        bench
            .work()
            .step(
                key(snapshot, before, Option.RIDGE, Option.BALANCE, Option.WHITENING, Option.BETA),
                () -> steps.solve(features, snapshot));
    return steps.manifest(number, features, snapshot, weights);
  }

  private String key(String name, String before, Option<?>... settings) {
    return WorkFolder.key(name, before, Arrays.stream(settings).map(recipe::text).toList());
  }

  private String train(TaskSteps.Training training, ImageSet images) {
    String start = training.start();
    Extractor trained =
        bench.trained(
            training.recipe(), images, start == null ? null : extractor(start), training.draw());
    String digest = artifacts.write(trained.adapter().toSafetensors()::write);
    if (manifest.tasks().isEmpty()) {
      // A rebuild that trains nothing has the old adapter, perhaps at another image size.
      extractors.clear();
    }
    extractors.putIfAbsent(digest, trained);
    return digest;
  }

  private Extractor extractor(@Nullable String adapter) {
    return requireNonNull(extractors.get(adapter));
  }

  private List<Extractor> adapters() {
    return manifest.adapted().stream().map(task -> extractor(task.adapter())).toList();
  }

  /** As a server answers, and so without an oracle. */
  private int[] labels(Answerer answerer, ImageSet images) {
    return answerer.answer(images.size(), passes(images, false)).stream()
        .mapToInt(Answer::best)
        .toArray();
  }

  @Override
  public Optional<Doubts> doubts(ImageSet images) {
    Optional<Calibration> calibration = manifest.calibration().filter(any -> oracle == Oracle.NONE);
    return calibration.map(
        known -> {
          Head loaded = requireNonNull(head);
          List<Answer> answers = loaded.answerer().answer(images.size(), passes(images, true));
          return new Doubts(
              IntStream.range(0, images.size())
                  .mapToObj(
                      image ->
                          answers
                              .get(image)
                              .judge(images.get(image).label(), manifest.classes(), calibration))
                  .toList(),
              answers.stream().map(Answer::features).toList(),
              known.threshold(Calibration.DEFAULT_UNKNOWN_RATE),
              loaded.prototypes());
        });
  }

  private List<Verdict> verdicts(Answerer answerer, ImageSet images, int task) {
    Answerer.Passes passes = passes(images, true);
    Competition competition = Competition.of(recipe);
    List<Answer> answers =
        answerer.answer(images.size(), passes, claims -> oracle.weights(competition, claims, task));
    List<Answer> even =
        answerer.answer(
            images.size(),
            passes,
            claims -> Arrays.stream(claims).map(claim -> 1.0 / claims.length).toArray());
    // An answer that leaves early has no weights, so P_a takes those that it would have had.
    double[][] claims = answerer.claims(images.size(), passes);
    return IntStream.range(0, images.size())
        .mapToObj(
            image ->
                new Verdict(
                    answers.get(image).best(),
                    even.get(image).best(),
                    task < claims[image].length
                        ? oracle.weights(competition, claims[image], task)[task]
                        : 0,
                    answers.get(image).passes()))
        .toList();
  }

  /**
   * @param shared whether an adapter runs on all the images once one of them needs it, which gives
   *     features that other methods can use
   */
  private Answerer.Passes passes(ImageSet images, boolean shared) {
    List<Extractor> serving = adapters().stream().map(Extractor::serving).toList();
    Map<Integer, Features> found = new HashMap<>();
    return new Answerer.Passes() {
      @Override
      public Features features(int adapter, int[] rows) {
        return all(adapter).select(rows);
      }

      @Override
      public float[][] classTokens(int[] which, int[] rows) {
        if (!shared) {
          double[][] alone = new double[rows.length][serving.size()];
          IntStream.range(0, rows.length).forEach(pass -> alone[pass][which[pass]] = 1);
          return mixedTokens(alone, rows);
        }
        return IntStream.range(0, rows.length)
            .mapToObj(pass -> all(which[pass]).classTokens()[rows[pass]])
            .toArray(float[][]::new);
      }

      @Override
      public float[][] mixedTokens(double[][] weights, int[] rows) {
        return bench.mixedTokens(serving, weights, images, rows);
      }

      private Features all(int adapter) {
        boolean feedsAllocator = adapter == 0 || !recipe.get(Option.FIRST_ADAPTER_WEIGHS);
        return found.computeIfAbsent(
            adapter,
            absent -> NofaBcContender.this.features(serving.get(adapter), images, feedsAllocator));
      }
    };
  }

  private Features features(Extractor extractor, ImageSet images, boolean withInputs) {
    return withInputs
        ? bench.features(extractor, images)
        : new Features(bench.classTokens(extractor, images), new float[0][]);
  }

  private void unload() {
    if (head != null) {
      head.close();
      head = null;
    }
  }

  @Override
  public void close() {
    unload();
    backbones.close();
  }
}
