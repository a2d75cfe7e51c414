package dev.accrete.learner.recipe;

import static dev.accrete.learner.recipe.Option.Scope.ANSWERS;
import static dev.accrete.learner.recipe.Option.Scope.FEATURES;
import static dev.accrete.learner.recipe.Option.Scope.TRAINING;
import static dev.accrete.learner.recipe.Rule.either;
import static dev.accrete.learner.recipe.Rule.number;
import static dev.accrete.learner.recipe.Rule.oneOf;
import static dev.accrete.learner.recipe.Rule.sameOr;
import static dev.accrete.learner.recipe.Rule.whole;
import static dev.accrete.learner.recipe.Rule.wholeLong;
import static dev.accrete.learner.recipe.Rule.words;

import dev.accrete.common.BadInputException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A setting of a recipe: its name, its value under the paper's method and under Accrete's own if
 * that differs, and its type. A setting of two words is true for the second.
 *
 * <p>A stored recipe that lacks a setting gets its {@link #absent} value, which must change
 * nothing.
 */
public final class Option<T> {
  private static final List<Option<?>> ALL = new ArrayList<>();

  public static final Option<Boolean> PAPERS_METHOD =
      new Option<>(
          "method",
          FEATURES,
          "nofa-bc",
          "default",
          either("default", "nofa-bc"),
          "Accrete's own method, or the paper's");
  public static final Option<Integer> IMAGE_SIZE =
      new Option<>(
          "image-size",
          FEATURES,
          "224",
          whole(1, 1024),
          "Side of the square that the backbone sees, in pixels");
  public static final Option<String> FIT =
      new Option<>(
          "fit",
          FEATURES,
          "auto",
          words("auto", "crop", "whole"),
          "Whether the backbone sees an image's centre or all of it; auto lets the first task choose");
  public static final Option<String> LEVELS =
      new Option<>(
          "levels",
          FEATURES,
          "auto",
          Rule.levels(),
          "The values LOW..HIGH that are black and white in an image of over 8 bits, or its type's full range; auto lets the first task choose");
  public static final Option<String> BANDS =
      new Option<>(
          "bands",
          FEATURES,
          "all",
          Rule.bands(),
          "The three bands of a TIFF to read as red, green and blue, such as 4,3,2; or one to read as grey");
  public static final Option<Boolean> REDUCES =
      new Option<>(
          "decode",
          FEATURES,
          "full",
          "reduced",
          either("full", "reduced"),
          "The scale at which an image of over a megapixel is read");
  public static final Option<Arithmetic> PRECISION =
      new Option<>(
          "precision",
          TRAINING,
          "fast",
          oneOf(Arithmetic.values()),
          "Arithmetic of the transformer; fast follows the hardware");
  public static final Option<Boolean> ROUNDS_SELECTIVELY =
      new Option<>(
          "rounding",
          TRAINING,
          "selective",
          either("layers", "selective"),
          "What bf16 applies to; selective is faster and more exact");
  public static final Option<Long> SEED =
      new Option<>(
          "seed", TRAINING, "0", wholeLong(0, Long.MAX_VALUE), "Seed of every random draw");
  public static final Option<Integer> EPOCHS =
      new Option<>(
          "epochs",
          TRAINING,
          "10",
          whole(0, 1000),
          "Passes over a task's images; 0 trains nothing. If you set it, every task trains for this many, with no cap on steps");
  public static final Option<Optional<Integer>> LATER_EPOCHS =
      new Option<>(
          "later-epochs",
          TRAINING,
          "same",
          "3",
          sameOr(whole(0, 1000)),
          "The epochs of each task after the first");
  public static final Option<Integer> MAX_STEPS =
      new Option<>(
          "max-steps",
          TRAINING,
          "0",
          "600",
          whole(0, Integer.MAX_VALUE),
          "Most optimiser steps of a task; 0 for no cap");
  public static final Option<Boolean> STARTS_FROM_FIRST =
      new Option<>(
          "later-start",
          TRAINING,
          "fresh",
          "first",
          either("fresh", "first"),
          "What each later task's adapter starts from");
  public static final Option<Integer> BATCH_SIZE =
      new Option<>("batch-size", TRAINING, "16", whole(1, 4096), "Images in one optimiser step");
  public static final Option<Double> LEARNING_RATE =
      new Option<>(
          "learning-rate",
          TRAINING,
          "0.03",
          "0.01",
          number(0, Float.MAX_VALUE),
          "Rate of the first epoch");
  public static final Option<Double> WEIGHT_DECAY =
      new Option<>(
          "weight-decay", TRAINING, "0.005", number(0, 1), "Decay of every trained weight");
  public static final Option<Integer> RANK =
      new Option<>("rank", TRAINING, "64", whole(1, 1024), "Inner width of an adapter");
  public static final Option<Double> DROPOUT =
      new Option<>("dropout", TRAINING, "0.1", number(0, 0.9), "Dropout inside an adapter");
  public static final Option<Double> HEAD_SCALE =
      new Option<>(
          "head-scale",
          TRAINING,
          "1",
          "10",
          number(0.01, 100),
          "Starting scale of the cosine head");
  public static final Option<Double> CROP_AREA =
      new Option<>(
          "crop-area",
          TRAINING,
          "0.05",
          "0.6",
          number(0.01, 1),
          "Least share of an image in a training crop");
  public static final Option<Flip> FLIP =
      new Option<>(
          "flip",
          TRAINING,
          "always",
          "auto",
          oneOf(Flip.values()),
          "Whether training mirrors images; auto spares the classes that have a left and a right");
  public static final Option<Integer> MAX_ADAPTERS =
      new Option<>(
          "max-adapters",
          FEATURES,
          "0",
          whole(0, 100_000),
          "Later tasks train no adapter; 0 for no cap");
  public static final Option<Integer> PROJECTION_WIDTH =
      new Option<>(
          "projection-width",
          FEATURES,
          "5000",
          whole(1, 16_000),
          "Columns of the allocator's projection B");
  public static final Option<Reads> ALLOCATOR_INPUT =
      new Option<>(
          "allocator-input",
          FEATURES,
          "class-token",
          "staggered",
          oneOf(Reads.values()),
          "What the allocator reads of an image");
  public static final Option<Double> WHITENING =
      new Option<>(
          "whitening",
          FEATURES,
          "0",
          "2",
          number(0, 1000),
          "Shrinkage of the whitening before the cosine; 0 for no whitening");
  public static final Option<Boolean> FIRST_AND_OWN_ONLY =
      new Option<>(
          "prototypes-from",
          FEATURES,
          "all-adapters",
          "first-and-own",
          either("all-adapters", "first-and-own"),
          "The adapters that a task's images pass through");
  public static final Option<Boolean> MOVES_MEANS =
      new Option<>(
          "new-conditions",
          FEATURES,
          "taught-classes",
          "all-classes",
          either("taught-classes", "all-classes"),
          "Which classes are expected in a new condition, such as night, once a task shows some in it");
  public static final Option<Boolean> STORES_SHARES =
      new Option<>(
          "snapshots",
          FEATURES,
          "whole",
          "shares",
          either("whole", "shares"),
          "Whether a small task stores all of A and C, or only its share");
  public static final Option<Optional<Arithmetic>> SERVE_PRECISION =
      new Option<>(
          "serve-precision",
          ANSWERS,
          "same",
          sameOr(oneOf(Arithmetic.values())),
          "Arithmetic of answers, if not that of learning");
  public static final Option<Double> RIDGE =
      new Option<>(
          "ridge", ANSWERS, "100", number(1e-6, 1e9), "The allocator's regulariser, gamma");
  public static final Option<Double> BALANCE =
      new Option<>(
          "balance",
          ANSWERS,
          "0",
          "0.5",
          number(0, 1),
          "Power of (mean class size / class size) that scales a class's allocator score");
  public static final Option<Boolean> FIRST_ADAPTER_WEIGHS =
      new Option<>(
          "weights-from",
          ANSWERS,
          "each-adapter",
          "first-adapter",
          either("each-adapter", "first-adapter"),
          "Whose features give an adapter's weight");
  public static final Option<Within> WITHIN_TASK =
      new Option<>(
          "within-task",
          ANSWERS,
          "winner",
          oneOf(Within.values()),
          "How a task's class probabilities become its claim");
  public static final Option<Integer> FALL_PERCENT =
      new Option<>(
          "fall-percent",
          ANSWERS,
          "50",
          whole(0, 100),
          "Share of the adapters that fall; one always stays");
  public static final Option<Integer> MAX_MIXED =
      new Option<>(
          "max-mixed",
          ANSWERS,
          "0",
          "3",
          whole(0, 100_000),
          "Most adapters in one answer; 0 for no cap");
  public static final Option<Boolean> MIXES_IN_BLOCKS =
      new Option<>(
          "mix",
          ANSWERS,
          "features",
          "blocks",
          either("features", "blocks"),
          "Where the adapters that stay are mixed: after a pass each, or inside one pass");
  public static final Option<Boolean> EXITS_ON_FUSED =
      new Option<>(
          "exit-on",
          ANSWERS,
          "allocator",
          "fused",
          either("allocator", "fused"),
          "The scores with which the first pass may answer");
  public static final Option<Double> EXIT_MARGIN =
      new Option<>(
          "exit-margin",
          ANSWERS,
          "0",
          "0.05",
          number(0, 1000),
          "Lead at which the first pass answers alone; 0 for never");
  public static final Option<Double> BETA =
      new Option<>(
          "beta", ANSWERS, "0.5", "0.4", number(0, 1), "The allocator's share of the final scores");

  enum Scope {
    /** Shapes one task's adapter, so a later task may differ. */
    TRAINING,
    /** Gives the stored sums their meaning. */
    FEATURES,
    /** Turns the stored sums into scores. */
    ANSWERS
  }

  /** {@code FAST} follows the hardware. */
  public enum Arithmetic {
    FAST,
    FP32,
    BF16
  }

  /** {@code AUTO} decides for each class of a task. */
  public enum Flip {
    AUTO,
    ALWAYS,
    NEVER
  }

  /** The tokens that the allocator reads. */
  public enum Reads {
    /** The last class token. */
    CLASS_TOKEN,
    /** The class token and the mean patch token after each of four blocks. */
    LAYERS,
    /** The same with each mean from a block earlier, so the last block can skip the patches. */
    STAGGERED
  }

  /** How the probabilities of a task's classes become the claim of its adapter. */
  public enum Within {
    WINNER,
    TOP_HALF,
    SUM,
    /** Every adapter claims the same, whatever the allocator says. */
    EQUAL
  }

  private final String name;
  private final String own;
  private final String description;
  private final Rule<T> rule;
  final Scope scope;
  final String paper;

  private Option(String name, Scope scope, String value, Rule<T> rule, String description) {
    this(name, scope, value, value, rule, description);
  }

  private Option(
      String name, Scope scope, String paper, String own, Rule<T> rule, String description) {
    this.name = name;
    this.scope = scope;
    this.paper = paper;
    this.own = own;
    this.rule = rule;
    this.description = description;
    ALL.add(this);
  }

  public static List<Option<?>> all() {
    return List.copyOf(ALL);
  }

  /** Its name in flags, requests and manifests. */
  public String name() {
    return name;
  }

  /** Under the default method. */
  public String defaultValue() {
    return own;
  }

  public String description() {
    return description;
  }

  /** The value in a recipe that was stored before there was such a setting. */
  String absent() {
    return Map.of(FIT, "crop", LEVELS, "full", ROUNDS_SELECTIVELY, "layers")
        .getOrDefault(this, paper);
  }

  static Option<?> named(String name) {
    return ALL.stream()
        .filter(option -> option.name.equals(name))
        .findFirst()
        .orElseThrow(() -> new BadInputException("unknown recipe setting '" + name + "'"));
  }

  Rule.Value<T> parse(String text) {
    return rule.parser()
        .apply(text.strip())
        .orElseThrow(
            () ->
                new BadInputException(
                    name + " must be " + rule.expected() + ", not '" + text + "'"));
  }
}
