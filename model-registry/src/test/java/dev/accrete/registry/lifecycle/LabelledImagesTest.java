package dev.accrete.registry.lifecycle;

import static dev.accrete.registry.testing.RegistryFixture.ANA;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.accrete.common.policy.Policy;
import dev.accrete.common.value.ClassChange;
import dev.accrete.common.value.RolloutState;
import dev.accrete.common.value.Score;
import dev.accrete.registry.Registry;
import dev.accrete.registry.lifecycle.RetentionRepository.Holding;
import dev.accrete.registry.lifecycle.VersionRepository.Contents;
import dev.accrete.registry.model.Author;
import dev.accrete.registry.model.Change;
import dev.accrete.registry.model.EditClasses;
import dev.accrete.registry.model.Rollout;
import dev.accrete.registry.model.TaskLabel;
import dev.accrete.registry.model.Version;
import dev.accrete.registry.prediction.PredictionRepository;
import dev.accrete.registry.prediction.ReviewQueue;
import dev.accrete.registry.prediction.TrueLabelRepository;
import dev.accrete.registry.testing.RegistryFixture;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Whose label holds, which images wait to be learned, and which of them gc may take. */
class LabelledImagesTest {
  private static final Author BO = new Author("bo", null);
  private static final RegistryFixture fixture = new RegistryFixture();
  private static final Registry registry = fixture.registry;

  private final String model = "m" + UUID.randomUUID();
  private final ImageRetention images = registry.removals().images();

  @BeforeEach
  void learnTwoClasses() {
    finish(register(fixture.start(model), "a", "b"));
  }

  @AfterAll
  static void close() {
    fixture.close();
  }

  @Test
  void aRetractedImageWaitsAgainOnlyWhenAReviewerLabelsItAnew() {
    review("x", "fish");
    UUID task = finish(learn());
    finish(retract(2));

    assertThat(waiting()).isEmpty();
    report("x", "a");
    assertThat(waiting()).isEmpty();
    assertThat(images.withdrawnInputs(model, List.of("x"), List.of())).isEmpty();
    assertThat(images.spentRollouts(model, List.of())).doesNotContain(task);
    assertThat(images.withdrawnInputs(model, List.of("x", "other"), allButLive()))
        .containsExactly("x");
    assertThat(images.spentRollouts(model, allButLive())).contains(task);

    review("x", "eel");
    assertThat(waiting()).containsExactly("x=eel");
    assertThat(images.withdrawnInputs(model, List.of("x"), allButLive())).isEmpty();
    finish(learn());
    registry.aliases().rollBack(model, 3, null, ANA);
    assertThat(waiting()).containsExactly("x=eel");
  }

  @Test
  void aRetractionWithdrawsNothingUntilItIsLiveNorOnceItIsRolledBack() {
    review("x", "fish");
    UUID task = finish(learn());
    UUID cancelled = retract(2);
    registry.outcomes().cancel(cancelled, ANA);
    registry.aliases().rollBack(model, 1, null, ANA);
    assertThat(waiting()).containsExactly("x=fish");

    registry.aliases().rollBack(model, 2, null, ANA);
    finish(retract(2));
    assertThat(obstacle(task)).contains("retracted");
    registry.aliases().rollBack(model, 2, null, ANA);
    assertThat(obstacle(task)).isEmpty();
    registry.aliases().rollBack(model, 1, null, ANA);
    assertThat(waiting()).as("going further back does not bring it back").isEmpty();
  }

  @Test
  void onlyARejectionAmongTheWaysToEndWithdrawsLabels() {
    review("x", "fish");
    UUID failed = submitLabelled();
    assertThat(waiting()).isEmpty();
    registry.outcomes().fail(failed, new Rollout.Failure("a bug", false));
    registry.outcomes().cancel(submitLabelled(), ANA);
    registry.policies().set(model, new Policy(0.9, null, null, false, false), ANA);
    UUID gated = learn();
    assertThat(registry.outcomes().judge(gated)).isEqualTo(RolloutState.GATED);
    assertThat(waiting()).containsExactly("x=fish");
    assertThat(images.spentRollouts(model, allButLive())).doesNotContain(failed, gated);

    needApproval();
    UUID retry = retry(gated);
    registry.rollouts().takeTurn(retry);
    registry.outcomes().judge(register(retry, "fish"));
    registry.outcomes().reject(retry, BO);

    assertThat(waiting()).isEmpty();
    review("x", "fish");
    assertThatThrownBy(() -> retry(failed)).hasMessageContaining("retracted or rejected");
    assertThat(images.spentRollouts(model, allButLive())).contains(failed, gated);
  }

  @Test
  void anUploadThatWasOverriddenAndRetractedIsNeitherRetriedNorLearnedFromLabels() {
    String image = "0123456789abcdef".repeat(4);
    registry.policies().set(model, new Policy(0.9, null, null, false, false), ANA);
    UUID gated = fixture.start(model);
    long hash = ImageHashRepository.Hash.ofDigest(image);
    registry
        .imageHashes()
        .record(gated, List.of(new ImageHashRepository.Hash(hash, 1)), List.of(), new byte[0]);
    registry.outcomes().judge(register(gated, "fish"));
    registry.aliases().promote(model, 2, null, true, ANA);
    registry.policies().set(model, new Policy(null, null, null, false, false), ANA);
    review(image, "eel");
    assertThat(waiting()).as("it would be in two classes").isEmpty();
    assertThat(registry.taskLabels().alreadyLearned(review(image, "eel")).orElseThrow())
        .startsWith("Task 2 has this image");

    finish(retract(2));

    assertThat(waiting()).isEmpty();
    assertThatThrownBy(() -> retry(gated)).hasMessageContaining("retracted or rejected");
    assertThat(images.withdrawnInputs(model, List.of(image), allButLive())).containsExactly(image);
  }

  @Test
  void aQueuedRolloutFailsIfItsImagesWereLearnedWithdrawnOrCorrectedMeanwhile() {
    review("x", "fish");
    UUID corrected = submitLabelled();
    review("x", "eel");
    assertThat(failureAtItsTurn(corrected)).contains("given another class");
    assertThatThrownBy(() -> retry(corrected)).hasMessageContaining("given another class");

    finish(learn());
    for (boolean retracted : List.of(false, true)) {
      registry.aliases().rollBack(model, 1, null, ANA);
      UUID queued = submitLabelled();
      registry.aliases().rollBack(model, 2, null, ANA);
      if (retracted) {
        finish(retract(2));
      }
      assertThat(failureAtItsTurn(queued)).contains(retracted ? "retracted" : "been learned");
    }
  }

  @Test
  void aReportNeitherOutranksAReviewerNorBringsAClass() {
    UUID reviewed = review("x", "fish");
    assertThat(registry.trueLabels().report(reviewed, "a", "app", false))
        .isEqualTo(new TrueLabelRepository.Holding("fish", false));
    UUID again = report("x", "a");
    report("known", "b");
    UUID doubtful = predict("new");
    registry
        .reviews()
        .reserve(model, List.of(new ReviewQueue.Arrival(doubtful, "new", new float[1])), 1);
    registry.trueLabels().report(doubtful, "spam", "app", false);

    assertThat(waiting()).containsExactly("known=b", "x=fish");
    assertThat(registry.predictions().get(again).trueLabel()).isEqualTo("fish");
    assertThat(registry.trueLabels().accuracy(model, 0, 1).items().get(0).classes())
        .extracting(own -> own.label() + " " + own.correct() + "/" + own.reported())
        .containsExactly("b 0/1", "fish 0/2", "spam 0/1");
    assertThatThrownBy(() -> submit(List.of(new TaskLabel(doubtful, "new", "spam", "app", false))))
        .hasMessageContaining("labelled images");

    assertThat(registry.reviews().decide(model, List.of(doubtful), "eel", ANA)).isOne();
    assertThat(waiting()).contains("new=eel");
  }

  @Test
  void aDecisionAboutImagesThatSomeoneElseHasDecidedChangesNoneOfThem() {
    List<UUID> group = Stream.of("x", "y", "stray").map(this::predict).toList();
    List<ReviewQueue.Arrival> arrivals =
        group.stream()
            .map(
                id ->
                    new ReviewQueue.Arrival(
                        id, registry.predictions().get(id).answer().input(), new float[1]))
            .toList();
    registry.reviews().reserve(model, arrivals, 3);
    registry.reviews().decide(model, group.subList(0, 1), "fish", BO);
    registry.reviews().decide(model, group.subList(1, 2), null, BO);

    assertThatThrownBy(() -> registry.reviews().decide(model, group, "eel", ANA))
        .hasMessageContainingAll("2 of the 3", "bo labelled 1 as 'fish'; 1 was dismissed");
    assertThat(waiting()).containsExactly("x=fish");
  }

  @Test
  void aWaitingLabelIsMovedOrRemovedUnlessItHasChanged() {
    LabelCorrections corrections = registry.labelCorrections();
    UUID x = review("x", "fish");
    UUID y = review("y", "fish");
    UUID reported = report("z", "b");

    assertThat(corrections.move(model, "fish", Set.of(x), "eel", BO)).isOne();
    assertThatThrownBy(() -> corrections.move(model, "fish", Set.of(x, y), null, ANA))
        .hasMessageContaining("bo labelled 1 as 'eel'");
    assertThat(waiting()).containsExactly("x=eel", "y=fish", "z=b");

    corrections.move(model, "fish", Set.of(y), null, BO);
    corrections.move(model, "b", Set.of(reported), null, BO);
    assertThat(registry.trueLabels().report(reported, "b", "app", false).label()).isNull();
    assertThat(waiting()).containsExactly("x=eel");
    assertThat(registry.predictions().get(y).trueLabel()).isNull();
    assertThat(registry.trueLabels().accuracy(model, 0, 1).items().get(0).reported()).isOne();
    assertThat(unused(List.of(), "x", "y", "z")).containsExactlyInAnyOrder("y", "z");

    review("y", "ray");
    assertThat(waiting()).containsExactly("x=eel", "y=ray");
    submitLabelled();
    assertThatThrownBy(() -> corrections.move(model, "eel", Set.of(x), null, BO))
        .hasMessageContaining("1 was taken by a rollout");
  }

  @Test
  void aLabelThatIsGivenWhileAnEditWaitsFollowsItsClass() {
    needApproval();
    UUID rename = edit(new ClassChange(List.of("a"), "c"), "b", "c");
    review("x", "a");
    UUID queued = submitLabelled();
    report("early", "c");
    registry.outcomes().approve(rename, BO);
    registry.outcomes().markDone(rename);
    report("late", "a");

    assertThat(failureAtItsTurn(queued)).contains("given another class");
    assertThat(waiting()).containsExactly("early=c", "x=c");

    review("y", "c");
    registry.aliases().rollBack(model, 1, null, ANA);
    assertThat(waiting()).containsExactly("late=a", "x=a", "y=a");

    UUID drop = edit(new ClassChange(List.of("a"), null), "b");
    review("z", "a");
    registry.outcomes().approve(drop, BO);
    registry.outcomes().markDone(drop);
    assertThat(waiting()).isEmpty();
    assertThat(unused(List.of(), "z")).as("the drop can be rolled back").isEmpty();
    assertThat(unused(allButLive(), "z")).containsExactly("z");
  }

  @Test
  void aLabelOfAMergedClassWaitsWhileTheMergeIsUndone() {
    ClassChange merge = new ClassChange(List.of("a", "b"), "ab");
    finish(edit(merge, "ab"));
    review("x", "ab");
    registry.aliases().rollBack(model, 1, null, ANA);
    assertThat(waiting()).isEmpty();
    assertThat(unused(allButLive(), "x")).isEmpty();

    finish(edit(merge, "ab"));
    assertThat(waiting()).containsExactly("x=ab");
  }

  @Test
  void aLabelOutlivesItsPredictionAndItsImageStaysUntilNoRollbackCanUnlearnIt() {
    review("x", "fish");
    predict("unlabelled");
    registry.seals().seal(model);
    fixture.sql.useHandle(
        h ->
            h.execute(
                "UPDATE models SET policy = '{\"keepPredictionsDays\": 1}' WHERE name = ?", model));
    try (Registry later = fixture.daysLater(2)) {
      assertThat(later.expiry().expire(model)).isEqualTo(2);
    }
    assertThat(waiting()).containsExactly("x=fish");
    assertThat(unused(allButLive(), "x", "unlabelled")).containsExactly("unlabelled");

    UUID running = learn();
    assertThat(unused(allButLive(), "x")).isEmpty();
    finish(running);
    assertThat(unused(List.of(), "x")).isEmpty();
    assertThat(unused(allButLive(), "x")).containsExactly("x");
  }

  @Test
  void gcTakesTheVersionsOfARetractedTaskUnlessTheRetractionWasUndone() {
    int holder = version(finish(upload(10)));
    int retraction = version(finish(retract(requireNonNull(live().task()))));
    assertThat(plan(100)).extracting(Holding::version).containsExactly(holder);

    registry.aliases().rollBack(model, holder, null, ANA);
    registry.aliases().rollBack(model, 1, null, ANA);
    assertThat(plan(100)).isEmpty();

    registry.aliases().rollBack(model, retraction, null, ANA);
    assertThat(plan(100)).extracting(Holding::version).containsExactly(holder);
  }

  @Test
  void anEarlierUploadOfRetractedImagesIsNeitherRetriedNorPromotedNorKept() {
    registry.policies().set(model, new Policy(0.9, null, null, false, false), ANA);
    UUID gated = upload(10, 11);
    registry.outcomes().judge(gated);
    registry.policies().set(model, new Policy(null, null, null, false, false), ANA);
    UUID candidate = candidate(10);
    UUID unrelated = candidate(12);
    finish(upload(10));
    int task = requireNonNull(live().task());
    int holder = live().number();
    UUID retraction = retract(task);
    UUID correction = submit(List.of());
    finish(retraction);

    assertThatThrownBy(() -> retry(gated)).hasMessageContaining("retracted or rejected");
    assertThat(obstacle(candidate)).contains("retracted or rejected");
    assertThat(obstacle(unrelated)).isEmpty();
    List<Holding> leaving = plan(100);
    assertThat(leaving)
        .extracting(Holding::version)
        .containsExactly(version(gated), version(candidate), holder);
    assertThat(images.spentRollouts(model, leaving)).contains(gated).doesNotContain(unrelated);

    registry.rollouts().takeTurn(correction);
    finish(register(withImages(correction, 10), "fish"));
    assertThat(obstacle(candidate)).as("the live version has its image too").isEmpty();
  }

  @Test
  void retractingARepeatLeavesTheOriginalAlone() {
    UUID original = finish(upload(10));
    finish(upload(10));
    finish(retract(3));
    registry.aliases().rollBack(model, 1, null, ANA);

    assertThat(obstacle(original)).isEmpty();
    assertThat(plan(100)).extracting(Holding::version).containsExactly(3);
  }

  @Test
  void anUploadThatWasQueuedBeforeItsImagesWereRetractedFails() {
    finish(upload(10));
    UUID queued = submit(List.of());
    finish(retract(2));
    registry.rollouts().takeTurn(queued);
    register(withImages(queued, 10), "fish");

    assertThat(registry.outcomes().promote(queued)).isEqualTo(RolloutState.FAILED);
    assertThat(live().tasks()).containsExactly(1);
  }

  @Test
  void aLabelThatIsGivenWhileARetractionOrARejectedTaskWaitsIsACorrection() {
    review("x", "fish");
    review("y", "fish");
    finish(learn());
    needApproval();
    UUID retraction = retract(2);
    registry.outcomes().judge(retraction);
    review("x", "eel");
    registry.outcomes().approve(retraction, BO);
    registry.outcomes().markDone(retraction);
    assertThat(waiting()).containsExactly("x=eel");
    assertThat(images.withdrawnInputs(model, List.of("x", "y"), allButLive())).containsExactly("y");

    UUID rejected = learn();
    registry.outcomes().judge(rejected);
    review("x", "cod");
    registry.outcomes().reject(rejected, BO);
    assertThat(waiting()).containsExactly("x=cod");
  }

  @Test
  void aLabelThatIsCorrectedWhileItsTaskRunsOrWaitsDoesNotGoLive() {
    review("x", "fish");
    UUID running = learn();
    review("x", "eel");
    assertThat(registry.outcomes().promote(running)).isEqualTo(RolloutState.FAILED);
    assertThatThrownBy(() -> registry.aliases().promote(model, 2, null, false, ANA))
        .hasMessageContaining("corrected");
    assertThat(waiting()).containsExactly("x=eel");

    needApproval();
    UUID task = learn();
    registry.outcomes().judge(task);
    review("x", "cod");
    assertThatThrownBy(() -> registry.outcomes().approve(task, BO))
        .hasMessageContainingAll("corrected", "Cancel");
    review("x", "eel");
    report("x", "a");
    assertThat(registry.outcomes().approve(task, BO).state()).isEqualTo(RolloutState.SUCCEEDED);
    assertThat(registry.chainCheck().run(model, null).problems()).isEmpty();
  }

  @Test
  void aCorrectionOfALearnedImageIsKeptAndIsLearnedOnceItsClassIsDropped() {
    UUID first = review("x", "fish");
    review("y", "fish");
    finish(learn());
    assertThat(registry.taskLabels().alreadyLearned(first)).isEmpty();

    assertThat(registry.taskLabels().alreadyLearned(review("x", "eel")).orElseThrow())
        .contains("Task 2 has this image as 'fish'", "retract");
    assertThat(waiting()).isEmpty();
    assertThat(unused(allButLive(), "x", "y")).containsExactly("y");

    finish(edit(new ClassChange(List.of("fish"), null), "a", "b"));
    assertThat(waiting()).containsExactly("x=eel");
    assertThat(registry.taskLabels().alreadyLearned(review("y", "cod"))).isEmpty();
    assertThat(waiting()).containsExactly("x=eel", "y=cod");
    finish(learn());
    assertThat(waiting()).isEmpty();
  }

  @Test
  void aRejectedVersionIsNotKeptForBeingRecentButAPinKeepsIt() {
    needApproval();
    UUID task = upload(10);
    registry.outcomes().judge(task);
    assertThat(plan(10)).isEmpty();
    registry.outcomes().reject(task, BO);
    registry.outcomes().markDone(task);

    assertThat(plan(10)).extracting(Holding::version).containsExactly(2);
    assertThat(images.spentRollouts(model, plan(10))).containsExactly(task);
    registry.removals().pin(model, 2, true, ANA);
    assertThat(plan(10)).isEmpty();
  }

  @Test
  void aReportOfAClassThatNoVersionHasKeepsNoImage() {
    report("stray", "spam");
    report("known", "a");
    assertThat(unused(List.of(), "stray", "known")).containsExactly("stray");
  }

  @Test
  void anImageThatIsLabelledWhileGcRunsIsSpared() {
    report("y", "spam");
    TrueLabelRepository labels = registry.trueLabels();
    long confirmed = labels.lastPosition(model);
    review("x", "fish");

    List<String> deleted = new ArrayList<>();
    for (String input : List.of("x", "y")) {
      labels.unlessLabelled(model, input, confirmed, () -> deleted.add(input));
    }
    assertThat(deleted).containsExactly("y");
  }

  private UUID withImages(UUID id, long... files) {
    registry
        .imageHashes()
        .record(
            id,
            LongStream.of(files)
                .mapToObj(file -> new ImageHashRepository.Hash(file, -file))
                .toList(),
            List.of(),
            new byte[0]);
    return id;
  }

  private UUID upload(long... files) {
    return register(withImages(fixture.start(model), files), "fish");
  }

  /** Leaves a version that has passed its gate, and was never live. */
  private UUID candidate(long file) {
    UUID id =
        submit(
            RegistryFixture.submission(model, null, "").change(),
            new Rollout.Terms(null, false, null, null));
    registry.rollouts().takeTurn(id);
    return finish(register(withImages(id, file), "fish"));
  }

  private int version(UUID id) {
    return requireNonNull(registry.rollouts().get(id).version());
  }

  private String obstacle(UUID id) {
    return registry.verdicts().obstacle(model, version(id)).orElse("");
  }

  private List<Holding> plan(int last) {
    return registry
        .removals()
        .plan(model, new RetentionRepository.Rule(last, Instant.now()))
        .leaving();
  }

  private UUID predict(String input) {
    PredictionRepository.Answer answer =
        new PredictionRepository.Answer(
            UUID.randomUUID(),
            input,
            true,
            List.of(new Score("a", 1)),
            List.of(),
            "fp32",
            null,
            null,
            null,
            null);
    registry
        .predictions()
        .record(
            List.of(
                new PredictionRepository.Batch(model, live().number(), "app", 1, List.of(answer))));
    return answer.id();
  }

  private UUID review(String input, String label) {
    UUID prediction = predict(input);
    registry.trueLabels().report(prediction, label, "rae", true);
    return prediction;
  }

  private UUID report(String input, String label) {
    UUID prediction = predict(input);
    registry.trueLabels().report(prediction, label, "app", false);
    return prediction;
  }

  private List<String> waiting() {
    return registry.taskLabels().unlearned(model).stream()
        .map(each -> each.input() + "=" + each.label())
        .toList();
  }

  private Set<String> unused(List<Holding> leaving, String... inputs) {
    return images.unusedInputs(
        model, List.of(inputs), Instant.now().plus(Duration.ofDays(1)), leaving);
  }

  private List<Holding> allButLive() {
    return plan(0);
  }

  private Version live() {
    return registry.versions().live(model).orElseThrow();
  }

  private void needApproval() {
    registry.policies().set(model, new Policy(null, null, null, true, false), ANA);
  }

  private UUID submit(List<TaskLabel> labels) {
    return registry.rollouts().submit(RegistryFixture.submission(model, null, ""), labels).id();
  }

  private UUID submit(Change request, Rollout.Terms terms) {
    return registry
        .rollouts()
        .submit(
            new RolloutRepository.Submission(
                UUID.randomUUID(), model, request, terms, "", null, ANA, List.of()))
        .id();
  }

  private UUID submitLabelled() {
    return submit(
        registry.taskLabels().unlearned(model).stream()
            .map(
                own ->
                    new TaskLabel(
                        own.prediction(), own.input(), own.label(), own.reporter(), false))
            .toList());
  }

  private UUID retry(UUID ended) {
    return submit(
        registry.rollouts().get(ended).change(), new Rollout.Terms(null, true, null, ended));
  }

  private String failureAtItsTurn(UUID id) {
    assertThat(registry.rollouts().takeTurn(id)).isEqualTo(RolloutState.FAILED);
    return registry.rollouts().get(id).error().message();
  }

  /** Takes the waiting images as far as a version. */
  private UUID learn() {
    UUID id = submitLabelled();
    assertThat(registry.rollouts().takeTurn(id)).isEqualTo(RolloutState.RUNNING);
    return register(id, "fish");
  }

  private UUID register(UUID id, String... classes) {
    List<Version> parent = registry.versions().live(model).stream().toList();
    Contents contents =
        new Contents(
            "manifest",
            Stream.concat(
                    parent.stream().flatMap(version -> version.tasks().stream()),
                    Stream.of(registry.rollouts().reserveTask(id)))
                .toList(),
            Stream.concat(
                    parent.stream().flatMap(version -> version.classes().stream()),
                    Stream.of(classes))
                .distinct()
                .toList());
    registry.versions().register(id, new VersionRepository.Learned(contents, "", null, Map.of()));
    return id;
  }

  private UUID retract(int task) {
    List<Integer> left = live().tasks().stream().filter(other -> other != task).toList();
    UUID id = registry.rollouts().retract(model, task, null, ANA).id();
    registry.versions().register(id, new Contents("manifest", left, List.of("a", "b")));
    return id;
  }

  private UUID edit(ClassChange change, String... classes) {
    UUID id = submit(new EditClasses(change), Rollout.Terms.AT_ONCE);
    registry.rollouts().takeTurn(id);
    registry.versions().register(id, new Contents("manifest", live().tasks(), List.of(classes)));
    registry.outcomes().judge(id);
    return id;
  }

  private UUID finish(UUID id) {
    registry.outcomes().judge(id);
    assertThat(registry.outcomes().promote(id)).isEqualTo(RolloutState.SUCCEEDED);
    registry.outcomes().markDone(id);
    return id;
  }
}
