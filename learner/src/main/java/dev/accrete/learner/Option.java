package dev.accrete.learner;

import static dev.accrete.learner.Option.Scope.ANSWERS;
import static dev.accrete.learner.Option.Scope.FEATURES;
import static dev.accrete.learner.Option.Scope.TRAINING;

import java.math.BigDecimal;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Every setting of a recipe, with its value under each method.
 *
 * <p>A stored recipe that lacks a setting gets its {@link #absent} value, which must change
 * nothing.
 */
enum Option {
  METHOD(
      FEATURES,
      "nofa-bc",
      "default",
      oneOf("default", "nofa-bc"),
      "Accrete's own method, or the paper's"),
  IMAGE_SIZE(
      FEATURES, "224", whole(1, 1024), "Side of the square that the backbone sees, in pixels"),
  FIT(
      FEATURES,
      "auto",
      oneOf("auto", "crop", "whole"),
      "Whether the backbone sees an image's centre or all of it; auto lets the first task choose"),
  LEVELS(
      FEATURES,
      "auto",
      Option::levels,
      "The values LOW..HIGH that are black and white in an image of over 8 bits, or its type's full range; auto lets the first task choose"),
  BANDS(
      FEATURES,
      "all",
      Option::bands,
      "The three bands of a TIFF to read as red, green and blue, such as 4,3,2; or one to read as grey"),
  PRECISION(
      TRAINING,
      "fast",
      oneOf("fast", "fp32", "bf16"),
      "Arithmetic of the transformer; fast follows the hardware"),
  SEED(TRAINING, "0", whole(0, Long.MAX_VALUE), "Seed of every random draw"),
  EPOCHS(
      TRAINING,
      "10",
      whole(0, 1000),
      "Passes over a task's images; 0 trains nothing. Giving it lifts later-epochs and max-steps"),
  LATER_EPOCHS(
      TRAINING, "same", "3", sameOr(whole(0, 1000)), "The epochs of each task after the first"),
  MAX_STEPS(
      TRAINING,
      "0",
      "600",
      whole(0, Integer.MAX_VALUE),
      "Most optimiser steps of a task; 0 for no cap"),

  LATER_START(
      TRAINING,
      "fresh",
      "first",
      oneOf("fresh", "first"),
      "What each later task's adapter starts from"),
  BATCH_SIZE(TRAINING, "16", whole(1, 4096), "Images in one optimiser step"),
  LEARNING_RATE(TRAINING, "0.03", "0.01", number(0, Float.MAX_VALUE), "Rate of the first epoch"),
  WEIGHT_DECAY(TRAINING, "0.005", number(0, 1), "Decay of every trained weight"),
  RANK(TRAINING, "64", whole(1, 1024), "Inner width of an adapter"),
  DROPOUT(TRAINING, "0.1", number(0, 0.9), "Dropout inside an adapter"),
  HEAD_SCALE(TRAINING, "1", "10", number(0.01, 100), "Starting scale of the cosine head"),
  CROP_AREA(TRAINING, "0.05", "0.6", number(0.01, 1), "Least share of an image in a training crop"),
  MAX_ADAPTERS(FEATURES, "0", whole(0, 100_000), "Later tasks train no adapter; 0 for no cap"),
  PROJECTION_WIDTH(FEATURES, "5000", whole(1, 16_000), "Columns of the allocator's projection B"),
  ALLOCATOR_INPUT(
      FEATURES,
      "class-token",
      "layers",
      oneOf("class-token", "layers"),
      "What the allocator reads of an image"),
  WHITENING(
      FEATURES,
      "0",
      "2",
      number(0, 1000),
      "Shrinkage of the whitening before the cosine; 0 for no whitening"),
  PROTOTYPES_FROM(
      FEATURES,
      "all-adapters",
      "first-and-own",
      oneOf("all-adapters", "first-and-own"),
      "The adapters that a task's images pass through"),
  SNAPSHOTS(
      FEATURES,
      "whole",
      "shares",
      oneOf("whole", "shares"),
      "Whether a small task stores all of A and C, or only its share"),
  SERVE_PRECISION(
      ANSWERS,
      "same",
      oneOf("same", "fast", "fp32", "bf16"),
      "Arithmetic of answers, if not that of learning"),
  RIDGE(ANSWERS, "100", number(1e-6, 1e9), "The allocator's regulariser, gamma"),
  BALANCE(
      ANSWERS,
      "0",
      "0.5",
      number(0, 1),
      "Power of (mean class size / class size) that scales a class's allocator score"),
  WEIGHTS_FROM(
      ANSWERS,
      "each-adapter",
      "first-adapter",
      oneOf("each-adapter", "first-adapter"),
      "Whose features give an adapter's weight"),
  WITHIN_TASK(
      ANSWERS,
      "winner",
      oneOf("winner", "top-half", "sum", "equal"),
      "How a task's class probabilities become its claim"),
  FALL_PERCENT(ANSWERS, "50", whole(0, 100), "Share of the adapters that fall; one always stays"),
  MAX_MIXED(ANSWERS, "0", "3", whole(0, 100_000), "Most adapters in one answer; 0 for no cap"),
  MIX(
      ANSWERS,
      "features",
      "blocks",
      oneOf("features", "blocks"),
      "Where the adapters that stay are mixed: after a pass each, or inside one pass"),
  EXIT_ON(
      ANSWERS,
      "allocator",
      "fused",
      oneOf("allocator", "fused"),
      "The scores with which the first pass may answer"),
  EXIT_MARGIN(
      ANSWERS,
      "0",
      "0.05",
      number(0, 1000),
      "Lead at which the first pass answers alone; 0 for never"),
  BETA(ANSWERS, "0.5", "0.4", number(0, 1), "The allocator's share of the final scores");

  enum Scope {
    /** Shapes one task's adapter, so a later task may differ. */
    TRAINING,
    /** Gives the stored sums their meaning. */
    FEATURES,
    /** Turns the stored sums into scores. */
    ANSWERS
  }

  final Scope scope;
  final String paper;
  final String own;
  final String description;

  @SuppressWarnings("ImmutableEnumChecker") // The rules below hold no state.
  private final UnaryOperator<String> rule;

  Option(Scope scope, String value, UnaryOperator<String> rule, String description) {
    this(scope, value, value, rule, description);
  }

  Option(Scope scope, String paper, String own, UnaryOperator<String> rule, String description) {
    this.scope = scope;
    this.paper = paper;
    this.own = own;
    this.rule = rule;
    this.description = description;
  }

  /** The value in a recipe that was stored before there was such a setting. */
  String absent() {
    return this == FIT ? "crop" : this == LEVELS ? "full" : paper;
  }

  String key() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  static Option named(String key) {
    for (Option option : values()) {
      if (option.key().equals(key)) {
        return option;
      }
    }
    throw new BadInputException("unknown recipe setting '" + key + "'");
  }

  /** The one spelling of {@code value}, so that equal settings compare equal. */
  String canonical(String value) {
    try {
      return rule.apply(value.strip());
    } catch (BadInputException e) {
      throw new BadInputException(
          key() + " must be " + e.getMessage() + ", not '" + value + "'", e);
    }
  }

  private static UnaryOperator<String> oneOf(String... words) {
    return value -> {
      if (!List.of(words).contains(value)) {
        throw new BadInputException(String.join(" or ", words));
      }
      return value;
    };
  }

  private static String levels(String value) {
    if (value.equals("auto") || value.equals("full")) {
      return value;
    }
    Matcher ends =
        Pattern.compile(
                "(-?[0-9]{1,30}(?:\\.[0-9]{1,60})?) *\\.\\. *(-?[0-9]{1,30}(?:\\.[0-9]{1,60})?)")
            .matcher(value);
    if (!ends.matches() || Double.parseDouble(ends.group(1)) >= Double.parseDouble(ends.group(2))) {
      throw new BadInputException("auto, full or a rising range such as 0..4095");
    }
    return Stream.of(ends.group(1), ends.group(2))
        .map(end -> new BigDecimal(end).stripTrailingZeros().toPlainString())
        .collect(Collectors.joining(".."));
  }

  private static String bands(String value) {
    if (!value.matches("all|[1-9][0-9]{0,3}(( *, *[1-9][0-9]{0,3}){2})?")) {
      throw new BadInputException("all, or one or three numbers from 1 such as 4,3,2");
    }
    return value.replace(" ", "");
  }

  private static UnaryOperator<String> sameOr(UnaryOperator<String> rule) {
    return value -> {
      try {
        return value.equals("same") ? value : rule.apply(value);
      } catch (BadInputException e) {
        throw new BadInputException("same or " + e.getMessage(), e);
      }
    };
  }

  private static UnaryOperator<String> whole(long least, long most) {
    String expected = "a whole number from " + least + " to " + most;
    return value -> {
      try {
        long number = Long.parseLong(value);
        if (number < least || number > most) {
          throw new BadInputException(expected);
        }
        return Long.toString(number);
      } catch (NumberFormatException e) {
        throw new BadInputException(expected, e);
      }
    };
  }

  private static UnaryOperator<String> number(double least, double most) {
    String expected = "a number from " + spell(least) + " to " + spell(most);
    return value -> {
      try {
        double number = new BigDecimal(value).doubleValue();
        if (number < least || number > most) {
          throw new BadInputException(expected);
        }
        return spell(number);
      } catch (NumberFormatException e) {
        throw new BadInputException(expected, e);
      }
    };
  }

  private static String spell(double number) {
    BigDecimal shortest = BigDecimal.valueOf(number).stripTrailingZeros();
    return Math.abs(shortest.scale()) < 10 ? shortest.toPlainString() : shortest.toString();
  }
}
