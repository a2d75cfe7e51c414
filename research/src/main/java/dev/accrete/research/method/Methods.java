package dev.accrete.research.method;

import static java.util.Map.entry;

import dev.accrete.common.BadInputException;
import dev.accrete.images.ImageSet;
import dev.accrete.learner.recipe.Hyperparameters;
import dev.accrete.research.method.NearestMean.Kind;
import dev.accrete.research.method.NofaBcContender.Oracle;
import dev.accrete.research.workbench.Workbench;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The names of the methods, and of the groups that make the paper's tables. */
public final class Methods {
  private static final String PAPER = "method=nofa-bc";
  private static final String JOINT = "joint";
  private static final String REBUILT = "rebuilt";

  /** A name's contender, and its settings as "name=value" between colons. */
  private record Definition(
      BiFunction<Workbench, Hyperparameters, Contender> start, String settings) {}

  private static final Map<String, Definition> METHODS =
      Map.ofEntries(
          entry("default", allocating(Oracle.NONE, "method=default")),
          entry("nofa-bc", allocating(Oracle.NONE, PAPER)),
          entry("ia", allocating(Oracle.NONE, PAPER + ":within-task=equal:fall-percent=0:beta=0")),
          entry(
              "ia+nfa", allocating(Oracle.NONE, PAPER + ":within-task=sum:fall-percent=0:beta=0")),
          entry("ia+nfa+blc", allocating(Oracle.NONE, PAPER + ":beta=0")),
          entry("ia+nfa+se", allocating(Oracle.NONE, PAPER + ":within-task=sum:fall-percent=0")),
          entry("oracle", allocating(Oracle.RIGHT_ALONE, PAPER + ":beta=0")),
          entry("oracle-a", allocating(Oracle.WITHOUT_RIGHT, PAPER + ":beta=0")),
          entry("oracle-b", allocating(Oracle.FALLEN_ALONE, PAPER + ":beta=0")),
          entry(
              "simplecil",
              new Definition((bench, recipe) -> new NearestMean(bench, recipe, Kind.BARE), PAPER)),
          entry(
              "aper",
              new Definition(
                  (bench, recipe) -> new NearestMean(bench, recipe, Kind.BARE_AND_FIRST), PAPER)),
          entry(
              "finetune",
              new Definition(
                  (bench, recipe) -> new NearestMean(bench, recipe, Kind.FINE_TUNED), PAPER)),
          entry(
              "acil", new Definition((bench, recipe) -> new Analytic(bench, recipe, false), PAPER)),
          entry(
              "ds-al", new Definition((bench, recipe) -> new Analytic(bench, recipe, true), PAPER)),
          entry("ease", new Definition(Ease::new, PAPER)),
          entry("acmap", new Definition(AcMap::new, PAPER)),
          entry("mote", new Definition(Mote::new, PAPER)),
          entry("full-finetune", withOwnRate(FullFinetune::new, "learning-rate=0.00003")),
          entry("lwf", withOwnRate(Lwf::new, "learning-rate=0.00003")),
          entry("l2p", withOwnRate(L2p::new, "learning-rate=0.001875")),
          entry("dualprompt", withOwnRate(DualPrompt::new, "learning-rate=0.001")),
          entry("coda-prompt", withOwnRate(CodaPrompt::new, "learning-rate=0.001")),
          // Its authors' rate is 0.005, at which it ends 14 points lower on the default backbone.
          entry("sema", withOwnRate(Sema::new, "learning-rate=0.001:weight-decay=0.0005:rank=16")),
          entry(JOINT, new Definition(Joint::new, "method=default:max-steps=0")));

  private static final Map<String, List<String>> GROUPS =
      Map.of(
          "baselines",
          List.of("simplecil", "aper", "acil", "ds-al", "ease", "finetune"),
          "all-baselines",
          List.of(
              "baselines",
              "full-finetune",
              "lwf",
              "l2p",
              "dualprompt",
              "coda-prompt",
              "acmap",
              "sema",
              "mote",
              JOINT),
          "modules",
          List.of("ia", "ia+nfa", "ia+nfa+blc", "ia+nfa+se", "nofa-bc"),
          "within-task",
          sweep("ia+nfa:within-task", "sum", "top-half", "winner"),
          "across-tasks",
          sweep("ia+nfa+blc:fall-percent", "0", "25", "50", "75", "100"),
          "oracles",
          List.of("oracle-a", "oracle-b", "ia+nfa+blc", "oracle"),
          "betas",
          sweep("nofa-bc:beta", "0", "0.1", "0.3", "0.5", "0.7", "0.9", "1"),
          "ranks",
          sweep("nofa-bc:rank", "8", "16", "32", "64"),
          "caps",
          sweep("nofa-bc:max-adapters", "5", "10", "20", "40"),
          "ablations",
          List.of("modules", "within-task", "across-tasks", "oracles", "betas", "ranks", "caps"));

  private Methods() {}

  /**
   * A method as it was asked for, with the settings that its name gives.
   *
   * @param unlabelled the digest of the unlabelled images that it learns from, or empty
   */
  public record Method(
      String name,
      BiFunction<Workbench, Hyperparameters, Contender> start,
      Map<String, String> settings,
      String unlabelled) {
    public Hyperparameters recipe(Map<String, String> common) {
      Map<String, String> all = new HashMap<>(common);
      all.putAll(settings);
      return Hyperparameters.of(all);
    }

    public boolean isJoint() {
      return head(name).equals(JOINT);
    }
  }

  /** {@code unlabelled} is what {@code rebuilt} is rebuilt from. */
  public static List<Method> named(List<String> names, @Nullable ImageSet unlabelled) {
    if (names.isEmpty()) {
      throw new BadInputException("name at least one method");
    }
    return names.stream()
        .map(String::strip)
        .flatMap(Methods::expand)
        .distinct()
        .map(name -> head(name).equals(REBUILT) ? rebuilt(name, unlabelled) : method(name))
        .toList();
  }

  /** A group's settings go to each of its members. */
  private static Stream<String> expand(String name) {
    String head = head(name);
    List<String> members = GROUPS.get(head);
    return members == null
        ? Stream.of(name)
        : members.stream().flatMap(member -> expand(member + name.substring(head.length())));
  }

  private static Method method(String name) {
    Definition definition = METHODS.get(head(name));
    if (definition == null) {
      throw new BadInputException(
          "unknown method '%s'; the methods are %s, and the groups %s"
              .formatted(
                  head(name),
                  String.join(
                      ", ",
                      Stream.concat(METHODS.keySet().stream(), Stream.of(REBUILT))
                          .sorted()
                          .toList()),
                  String.join(", ", new TreeSet<>(GROUPS.keySet()))));
    }
    return new Method(name, definition.start(), settings(definition.settings(), name), "");
  }

  /** The settings after its name are those of the rebuild, and not of the tasks before it. */
  private static Method rebuilt(String name, @Nullable ImageSet unlabelled) {
    if (unlabelled == null) {
      throw new BadInputException(
          "method '" + name + "' needs --unlabelled images to rebuild from");
    }
    Map<String, String> changes = settings("", name);
    Hyperparameters.of(changes); // refuses a mistake before any work
    return new Method(
        name,
        (bench, recipe) -> new Rebuilt(bench, recipe, changes, unlabelled),
        Map.of("method", "default"),
        unlabelled.digest());
  }

  /** A method's {@code own} settings, and then those after its name. */
  private static Map<String, String> settings(String own, String name) {
    Map<String, String> settings = new HashMap<>();
    List<String> pairs = List.of((own + name.substring(head(name).length())).split(":", -1));
    for (String pair : pairs.subList(own.isEmpty() ? 1 : 0, pairs.size())) {
      String[] parts = pair.split("=", 2);
      if (parts.length != 2) {
        throw new BadInputException("'" + pair + "' in method '" + name + "' is not setting=value");
      }
      settings.put(parts[0], parts[1]);
    }
    return settings;
  }

  private static String head(String name) {
    return name.split(":", 2)[0];
  }

  private static Definition allocating(Oracle oracle, String settings) {
    return new Definition((bench, recipe) -> new NofaBcContender(bench, recipe, oracle), settings);
  }

  /**
   * The rate that suits an adapter would ruin these, so a run's own does not reach them. The rates
   * of the two that train the whole backbone are from a few short runs on dinov2-small, and the
   * others are their authors'.
   */
  private static Definition withOwnRate(
      BiFunction<Workbench, Hyperparameters, Contender> start, String settings) {
    return new Definition(start, PAPER + ":weight-decay=0:" + settings);
  }

  private static List<String> sweep(String setting, String... values) {
    return Stream.of(values).map(value -> setting + "=" + value).toList();
  }
}
