package dev.accrete.registry.lifecycle;

import static dev.accrete.registry.testing.RegistryFixture.ANA;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Sets;
import dev.accrete.common.policy.Policy;
import dev.accrete.common.value.ClassChange;
import dev.accrete.common.value.EvaluationCounts;
import dev.accrete.common.value.RolloutState;
import dev.accrete.registry.Registry;
import dev.accrete.registry.error.ConflictException;
import dev.accrete.registry.error.NotFoundException;
import dev.accrete.registry.model.Author;
import dev.accrete.registry.model.Change;
import dev.accrete.registry.model.EditClasses;
import dev.accrete.registry.model.Rollout;
import dev.accrete.registry.model.Version;
import dev.accrete.registry.testing.RegistryFixture;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Drives the registry with seeded random operations, beside a plain model of what its rules allow.
 */
class RandomOperationsTest {
  private static final int STEPS = 150;
  private static final Author APPROVER = new Author("bo", "fine");

  private static final RegistryFixture fixture = new RegistryFixture();
  private static final Registry registry = fixture.registry;
  private static final Set<String> exercised = new TreeSet<>();

  private final String model = "m" + UUID.randomUUID();
  private Random random;

  // The model.
  private boolean gate;
  private boolean approval;
  private int versions;
  private final Set<Integer> allowed = new HashSet<>();
  private final Set<Integer> excused = new HashSet<>();

  /** A rollback does not keep a version that holds a withdrawn task. */
  private final Set<Integer> withdrawnAtGc = new HashSet<>();

  private final Map<UUID, Integer> waiting = new LinkedHashMap<>();

  /** How many of the next rollbacks a gc has promised to leave working. */
  private int rollbacksKept = Integer.MAX_VALUE / 2;

  @AfterAll
  static void everyOperationHasSucceededAtLeastOnce() {
    fixture.close();
    assertThat(exercised)
        .containsExactlyInAnyOrder(
            "learn",
            "retract",
            "edit",
            "decide",
            "promote",
            "rollback",
            "alias",
            "trial",
            "policy",
            "gc");
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4})
  void theGuardsHold(long seed) {
    random = new Random(seed);
    registry.models().create(model, ANA);
    learn();
    List<Map.Entry<String, Runnable>> operations =
        List.of(
            Map.entry("learn", this::learn),
            Map.entry("learn", this::learn),
            Map.entry("retract", this::retract),
            Map.entry("edit", this::edit),
            Map.entry("decide", this::decide),
            Map.entry("promote", this::promote),
            Map.entry("rollback", this::rollBack),
            Map.entry("alias", this::alias),
            Map.entry("trial", this::trial),
            Map.entry("policy", this::policy),
            Map.entry("gc", this::gc));
    for (int step = 0; step < STEPS; step++) {
      Map.Entry<String, Runnable> operation = operations.get(random.nextInt(operations.size()));
      try {
        operation.getValue().run();
        exercised.add(operation.getKey());
      } catch (ConflictException | NotFoundException refused) {
        // A refusal must leave the guards standing too.
      }
      check("step " + step + ", " + operation.getKey());
    }
    assertThat(registry.chainCheck().run(model, null).problems()).isEmpty();
  }

  private void check(String when) {
    List<Version> all = registry.versions().all(model);
    assertThat(allowed).as(when).contains(live().number());
    Stream<Integer> canary =
        registry.trials().running(model).stream()
            .filter(trial -> trial.kind() == TrialRepository.Kind.CANARY)
            .map(TrialRepository.Trial::version);
    Stream.concat(
            canary,
            all.stream().filter(version -> !version.aliases().isEmpty()).map(Version::number))
        .forEach(
            serving -> {
              assertThat(Sets.union(allowed, excused)).as(when).contains(serving);
              assertThat(all.get(serving - 1).removed()).as(when).isFalse();
            });
    registry
        .aliases()
        .rollbackTarget(model)
        .filter(target -> rollbacksKept > 0 && !withdrawnAtGc.contains(target))
        .ifPresent(target -> assertThat(all.get(target - 1).removed()).as(when).isFalse());
  }

  private void learn() {
    UUID id =
        submit(
            RegistryFixture.submission(model, null, "").change(),
            versions == 0 || random.nextInt(4) > 0);
    List<Integer> tasks = new ArrayList<>(versions == 0 ? List.of() : live().tasks());
    tasks.add(registry.rollouts().reserveTask(id));
    finish(
        id,
        registry
            .versions()
            .register(
                id, new VersionRepository.Learned(contents(tasks), "data", "adapter", Map.of())));
  }

  private void edit() {
    UUID id = submit(new EditClasses(new ClassChange(List.of("b"), "a")), true);
    finish(id, registry.versions().register(id, contents(live().tasks())));
  }

  private void retract() {
    List<Integer> tasks = new ArrayList<>(live().tasks());
    UUID id =
        registry
            .rollouts()
            .retract(model, tasks.remove(random.nextInt(tasks.size())), null, ANA)
            .id();
    finish(id, registry.versions().register(id, contents(tasks)));
  }

  /** Does a workflow's last steps. Sometimes an admin steps in before them. */
  private void finish(UUID id, int version) {
    versions = version;
    boolean good = version == 1 || random.nextBoolean();
    registry
        .versions()
        .recordEvaluation(
            model,
            version,
            new EvaluationCounts(
                10,
                good ? 10 : 1,
                List.of(new EvaluationCounts.OfClass("a", 10, good ? 10 : 1)),
                List.of(),
                List.of(),
                null,
                List.of(),
                null,
                List.of()));
    if (random.nextInt(4) == 0) {
      registry.aliases().set(model, "early", version, true, ANA);
      excused.add(version);
    }
    registry.outcomes().judge(id);
    if (gate && !good) {
      excused.remove(version);
    } else if (approval) {
      waiting.put(id, version);
    } else {
      allowed.add(version);
    }
    watchingLive(() -> registry.outcomes().promote(id));
    registry.outcomes().markDone(id);
  }

  private void decide() {
    UUID id =
        waiting.keySet().stream()
            .skip(random.nextInt(2))
            .findFirst()
            .orElseThrow(() -> new NotFoundException("none waits"));
    int version = waiting.remove(id);
    int decision = random.nextInt(3);
    if (decision == 0) {
      watchingLive(() -> registry.outcomes().approve(id, APPROVER));
      allowed.add(version);
    } else {
      Rollout ended =
          decision == 1
              ? registry.outcomes().reject(id, APPROVER)
              : registry.outcomes().cancel(id, ANA);
      excused.remove(ended.version());
    }
    registry.outcomes().markDone(id);
  }

  private void promote() {
    int version = anyVersion();
    boolean override = random.nextInt(3) == 0;
    watchingLive(() -> registry.aliases().promote(model, version, null, override, ANA));
    if (override) {
      allowed.add(version);
      registry.outcomes().markDone(live().rollout());
    }
  }

  private void rollBack() {
    Integer version = random.nextInt(4) == 0 ? anyVersion() : null;
    List<TrialRepository.Trial> trials = registry.trials().running(model);
    AliasRepository.Moved moved = registry.aliases().rollBack(model, version, null, ANA);
    if (moved.previous() == moved.version()) {
      assertThat(registry.trials().running(model)).isEqualTo(trials);
    } else {
      rollbacksKept = version == null ? rollbacksKept - 1 : 0;
    }
  }

  private void alias() {
    int version = anyVersion();
    boolean override = random.nextBoolean();
    boolean moves = !registry.versions().get(model, version).aliases().contains("staging");
    registry.aliases().set(model, "staging", version, override, ANA);
    if (override && moves) {
      excused.add(version);
    }
  }

  private void trial() {
    int version = anyVersion();
    boolean canary = random.nextBoolean();
    boolean override = random.nextBoolean();
    registry
        .trials()
        .start(
            model,
            canary ? TrialRepository.Kind.CANARY : TrialRepository.Kind.SHADOW,
            version,
            0.1,
            null,
            override,
            ANA);
    if (canary && override) {
      excused.add(version);
    }
  }

  private void policy() {
    gate = random.nextBoolean();
    approval = random.nextBoolean();
    registry
        .policies()
        .set(
            model,
            new Policy(gate ? 0.9 : null, null, null, approval, false, null, 0, null, null, 0, 0),
            ANA);
  }

  private void gc() {
    RetentionRepository.Rule rule =
        new RetentionRepository.Rule(2 + random.nextInt(2), Instant.now());
    registry.removals().withdrawnTasks(model).values().forEach(withdrawnAtGc::addAll);
    registry
        .removals()
        .remove(model, rule, registry.removals().plan(model, rule).leaving(), 0, ANA);
    rollbacksKept = Math.min(rollbacksKept, rule.last() - 1);
  }

  /** A promotion puts one more working rollback in front of the others. */
  private void watchingLive(Runnable change) {
    Integer before = fixture.live(model);
    change.run();
    if (!Objects.equals(before, fixture.live(model))) {
      rollbacksKept = Math.max(0, rollbacksKept) + 1;
    }
  }

  private UUID submit(Change request, boolean promotes) {
    UUID id =
        registry
            .rollouts()
            .submit(
                new RolloutRepository.Submission(
                    UUID.randomUUID(),
                    model,
                    request,
                    new Rollout.Terms(null, promotes, null, null),
                    "",
                    null,
                    ANA,
                    List.of()))
            .id();
    assertThat(registry.rollouts().takeTurn(id)).isEqualTo(RolloutState.RUNNING);
    return id;
  }

  /** Mostly a recent one, as those are the ones that something can still happen to. */
  private int anyVersion() {
    return versions - random.nextInt(Math.min(versions, random.nextBoolean() ? 3 : versions));
  }

  private Version live() {
    return registry.versions().live(model).orElseThrow();
  }

  private static VersionRepository.Contents contents(List<Integer> tasks) {
    return new VersionRepository.Contents("manifest", tasks, List.of("a"));
  }
}
