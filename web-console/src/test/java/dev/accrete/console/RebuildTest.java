package dev.accrete.console;

import static dev.accrete.console.testing.Api.texts;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.api.audit.ProofChecker;
import dev.accrete.common.Digests;
import dev.accrete.console.testing.Api;
import dev.accrete.console.testing.Tar;
import dev.accrete.images.Crop;
import dev.accrete.images.GivenBox;
import dev.accrete.images.testing.Scenes;
import dev.accrete.images.testing.Swatches;
import dev.accrete.learner.model.Manifest;
import dev.accrete.learner.testing.TinyBackbone;
import dev.accrete.local.endpoint.Endpoints;
import dev.accrete.local.testing.TestServers;
import dev.accrete.registry.store.Bucket;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Rebuilds: which images they take, when they go live, and what carries over. */
class RebuildTest {
  @TempDir static Path folder;
  private static Api api;
  private static Bucket photos;
  private static String s3;

  @BeforeAll
  static void start() {
    Endpoints.ObjectStore source = TestServers.fresh().objects();
    api = new Api(folder, Map.of("ACCRETE_SOURCE_BUCKETS", source.bucket()));
    photos = Api.bucketOf(source);
    s3 = "s3://" + source.bucket() + "/";
  }

  @AfterAll
  static void stop() {
    api.close();
    photos.close();
  }

  /** Version 2 is live, with a and b from task 1, and c from task 2. */
  private static void learnThree(String model) {
    api.learnFirst(
        model, new Tar().images("train/", 12, 0, "a", "b").images("eval/", 4, 100, "a", "b"));
    api.learn(model, "", new Tar().images("train/", 12, 0, "c").images("eval/", 4, 100, "c"));
  }

  private static Tar labelled(String... classes) {
    return new Tar().images("train/", 8, 300, classes);
  }

  private static Api.Reply rebuild(String model, String query, Tar images) {
    return api.post("/models/" + model + "/rebuilds?" + query, images);
  }

  private static JsonNode dryRun(String model, String query, Tar images) {
    return api.post("/models/" + model + "/rebuilds/dry-run?" + query, images).ok();
  }

  private static JsonNode ended(Api.Reply submitted, String state) {
    JsonNode rollout = api.done(submitted);
    assertThat(rollout.get("state").asText()).as(rollout.toString()).isEqualTo(state);
    return rollout;
  }

  private static JsonNode ask(String model, Tar images) {
    return api.post("/models/" + model + "/versions/live/predictions", images)
        .ok()
        .get("predictions");
  }

  private static void label(JsonNode prediction, String label) {
    api.put(
            "/predictions/" + prediction.get("id").asText() + "/label",
            "{\"label\":\"" + label + "\"}")
        .ok();
  }

  private static String page(String path) {
    var response = api.raw(api.at(path));
    assertThat(response.statusCode()).as(path).isEqualTo(200);
    return new String(response.body(), UTF_8);
  }

  private static List<String> keys(String prefix) {
    return api.bucket.list(prefix).stream().map(Bucket.Entry::key).toList();
  }

  private static int waitingForReview(String model) {
    JsonNode review = api.get("/models/" + model + "/review").ok();
    return review.get("groups").valueStream().mapToInt(group -> group.get("size").asInt()).sum()
        + review.get("ungrouped").size()
        + review.get("unsure").size();
  }

  @Test
  void trafficRebuildsAModelOnAnotherBackboneAndAllElseCarriesOver() {
    learnThree("land");
    api.done(api.post("/models/land/class-edits", "{\"from\":[\"c\"],\"to\":\"cat\"}"));
    api.put("/models/land/policy", "{\"keepInputs\":true}").ok();
    JsonNode traffic = ask("land", new Tar().images("", 20, 12, "a", "b", "c"));
    JsonNode strangers = ask("land", new Tar().images("", 6, 500, "z"));
    ask("land", new Tar().images("", 2, 100, "a")); // evaluation images
    label(traffic.get(0), "a");
    label(strangers.get(0), "b"); // outranks the model, which flags it
    label(strangers.get(1), "zebra");

    JsonNode preview = dryRun("land", "fromTraffic=true", new Tar());
    assertThat(preview.get("classes").findValuesAsText("label")).containsExactly("a", "b", "cat");
    assertThat(preview.get("classes").findValuesAsText("personLabelled"))
        .containsExactly("1", "1", "0");
    JsonNode labels = preview.get("labels");
    assertThat(labels.at("/leftOut/evaluation").asInt()).isEqualTo(2);
    assertThat(labels.at("/leftOut/reserved").asInt()).isOne();
    assertThat(labels.at("/leftOut/unknown").asInt()).isGreaterThanOrEqualTo(4);
    assertThat(
            labels.get("modelLabelled").asInt()
                + 2
                + labels.get("leftOut").valueStream().mapToInt(JsonNode::asInt).sum())
        .isEqualTo(68);
    assertThat(api.get("/rollouts?model=land").ok().get("items")).hasSize(3);

    Tar backbone = new Tar().backbone(TinyBackbone.write(folder.resolve("other"), 2));
    JsonNode rollout =
        ended(
            rebuild(
                "land",
                "fromTraffic=true&promote=false&backbone=other&recipe.image-size=24",
                backbone),
            "succeeded");
    assertThat(rollout.at("/rebuild/labels")).isEqualTo(labels);
    assertThat(rollout.at("/verdicts/0/checks/0/gate").asText()).isEqualTo("rebuild");
    JsonNode version = api.get("/models/land/versions/4").ok();
    assertThat(texts(version.get("tasks"))).containsExactly("3");
    assertThat(texts(version.get("absorbed"))).containsExactly("1", "2");
    assertThat(texts(version.get("classes"))).containsExactly("a", "b", "cat");
    assertThat(
            api.get("/models/land/versions/3/diff/4").ok().get("settings").findValuesAsText("name"))
        .contains("backbone", "image-size");

    api.put("/models/land/trials/shadow", "{\"version\":4}").ok();
    api.put("/models/land/trials/canary", "{\"version\":4,\"share\":0.5}").ok();
    assertThat(ask("land", new Tar().images("", 30, 700, "b")).findValuesAsText("version"))
        .containsOnly("3", "4");
    api.until(
        "/models/land/trials",
        trials ->
            trials.get("items").valueStream().allMatch(trial -> trial.get("compared").asInt() > 0));

    int waiting =
        api.sql.withHandle(
            h -> h.select("SELECT count(features) FROM review_queue").mapTo(int.class).one());
    assertThat(waiting).isGreaterThanOrEqualTo(4);
    api.post("/models/land/promote", "{\"version\":4}").ok();
    api.platform.featureRefresher().run();
    assertThat(waitingForReview("land")).isEqualTo(waiting);
    // What people labelled is learned, but the zebra. What the model labelled can be corrected.
    traffic.valueStream().skip(1).limit(19).forEach(one -> label(one, "a"));
    assertThat(api.get("/models/land/review").ok().get("labelled").asInt()).isEqualTo(20);

    String answer = api.predict("land", "live", "c").get("id").asText();
    assertThat(api.get("/predictions/" + answer).ok().at("/adapters/0/rebuild")).isEqualTo(labels);
    assertThat(page("/predictions/" + answer)).contains("model-labelled, by version 3");
    assertThat(page("/rollouts/" + rollout.get("id").asText()))
        .contains("the kept traffic", "model-labelled, by version 3");
    List.of("", "/versions/4", "/versions/4/compare?with=3", "/classes", "/audit", "/rollouts")
        .forEach(path -> page("/models/land" + path));
    for (String id : List.of(answer, traffic.get(0).get("id").asText())) {
      assertThat(api.post("/predictions/" + id + "/replay", "").ok().get("matches").asBoolean())
          .isTrue();
    }
    api.post("/models/land/retractions", "{\"task\":2}")
        .isProblem(409, "a rebuild made it part of task 3");

    api.post("/models/land/rollback", "").ok();
    api.platform.featureRefresher().run();
    assertThat(waitingForReview("land")).isPositive();
    api.post("/models/land/promote", "{\"version\":4}").ok();
    api.learn("land", "", Tar.judged("d"));
    api.gc("land", "\"keepLast\":1,\"keepDays\":0");

    // Nothing but manifests is left of the versions from before, and that is enough.
    JsonNode scores = api.predict("land", "live", "c").get("scores");
    api.exportAndImport("land", folder.resolve("land.zip"));
    JsonNode imported = api.predict("land", "live", "c");
    assertThat(imported.get("scores")).isEqualTo(scores);
    byte[] key = HexFormat.of().parseHex(api.get("/key").ok().get("key").asText());
    for (String id :
        List.of(imported.get("id").asText(), answer, traffic.get(0).get("id").asText())) {
      String proof = api.get("/predictions/" + id + "/proof").ok().toString();
      assertThat(ProofChecker.check("proof", proof, key).problems()).isEmpty();
    }
    ended(api.post("/models/land/retractions", "{\"task\":4}"), "succeeded");
    assertThat(api.get("/models/land/versions/live/evaluation").ok().get("classes"))
        .isEqualTo(api.get("/models/land/versions/4/evaluation").ok().get("classes"))
        .hasSize(3);
    assertThat(api.post("/models/land/verify", "").ok().get("problems")).isEmpty();

    api.sql.useHandle(
        h ->
            h.execute(
                "UPDATE rollouts SET request = jsonb_set(request, '{labels,modelLabelled}', '0') WHERE id = ?::uuid",
                rollout.get("id").asText()));
    assertThat(api.post("/models/land/verify", "").ok().get("problems")).isNotEmpty();
  }

  @Test
  void noClassIsLostAndNoVersionGoesLiveThatIsWorseOrUnjudged() {
    api.learnFirst("bare", Tar.train("a", "b"));
    rebuild("bare", "", new Tar()).isProblem(400, "needs labelled images");
    rebuild("absent", "fromTraffic=true", new Tar()).isProblem(404, "no model");
    rebuild("bare", "recipe.image-size=15", labelled("a")).isProblem(400, "multiple");
    Tar broken = labelled("a", "b").file("unlabelled/cut.png", new byte[] {1});
    api.post("/models/bare/rebuilds/dry-run", broken).isProblem(400, "cut.png");

    assertThat(dryRun("bare", "", labelled("a")).get("refusal").asText()).contains("'b' has 0");
    JsonNode thin = ended(rebuild("bare", "", labelled("a")), "failed");
    assertThat(thin.at("/error/message").asText()).contains("'b' has 0");

    JsonNode unjudged = ended(rebuild("bare", "skipUnreadable=true", broken), "gated");
    assertThat(unjudged.at("/error/message").asText()).contains("no evaluation images of 'a', 'b'");
    assertThat(unjudged.at("/rebuild/labels/leftOut/unreadable").asInt()).isOne();
    api.post("/models/bare/promote", "{\"version\":2}").isProblem(409, "gated");

    Tar swapped = new Tar().images("eval/", 4, 100, "a", "b").images("eval/", 2, 0, "a");
    for (int i = 0; i < 8; i++) {
      swapped.file("train/a/" + i + ".png", Swatches.png("b", 300 + i));
      swapped.file("train/b/" + i + ".png", Swatches.png("a", 300 + i));
    }
    JsonNode worse = ended(rebuild("bare", "", swapped), "gated");
    assertThat(worse.at("/error/message").asText()).contains("from 100.0% to 0.0%");
    assertThat(api.live("bare")).isOne();
  }

  @Test
  void whatIsWithdrawnStaysOutAndARejectionWithdrawsNothing() {
    learnThree("back");
    Tar more = new Tar().images("train/", 6, 900, "a");
    api.learn("back", "", more);
    api.put("/models/back/policy", "{\"keepInputs\":true}").ok();
    ask("back", new Tar().images("", 1, 900, "a"));
    Tar all = labelled("a", "b", "c").images("unlabelled/", 6, 900, "a");
    JsonNode first = ended(rebuild("back", "", all), "succeeded");
    api.post("/models/back/rollback", "").ok();
    ended(api.post("/models/back/retractions", "{\"task\":3}"), "succeeded");
    api.post("/models/back/promote", "{\"version\":" + first.get("version") + "}")
        .isProblem(409, "holds task 3");
    JsonNode plan = api.post("/gc", "{\"model\":\"back\"}").ok();
    assertThat(texts(plan.at("/models/0/removed"))).containsExactly("3", "4");
    assertThat(plan.at("/models/0/inputs").asInt()).isOne();
    api.put("/models/back/versions/4/pin", "").ok();
    assertThat(api.gc("back", "").at("/models/0/inputs").asInt()).isZero();

    api.put("/models/back/policy", "{\"approval\":true}").ok();
    String id = rebuild("back", "", all).id();
    JsonNode labels = api.reached(id, "waiting").at("/rebuild/labels");
    assertThat(labels.at("/leftOut/withdrawn").asInt()).isEqualTo(6);
    assertThat(labels.get("modelLabelled").asInt()).isZero();
    api.call(api.token("ada", "approver"), "POST", "/rollouts/" + id + "/reject", "").ok();
    assertThat(dryRun("back", "", all).get("labels")).isEqualTo(labels);
  }

  @Test
  void aCancelledRebuildChangesNothingAndLeavesNothing() {
    api.learnFirst("halt", Tar.judged("a", "b"));
    api.put("/models/halt/policy", "{\"keepInputs\":true,\"approval\":true}").ok();
    ask("halt", new Tar().images("", 4, 12, "a", "b"));
    api.gc("halt", "");
    List<String> artifacts = keys("artifacts/");
    Tar images =
        labelled("a", "b")
            .images("unlabelled/", 4, 400, "a", "b")
            .backbone(TinyBackbone.write(folder.resolve("third"), 3));

    String training = rebuild("halt", "fromTraffic=true&recipe.epochs=1000", images).id();
    api.until("/rollouts/" + training, rollout -> rollout.at("/progress/epoch").isInt());
    assertThat(List.of(keys("staging/" + training), keys("evaluation/" + training)))
        .noneMatch(List::isEmpty);
    ended(api.post("/rollouts/" + training + "/cancel", ""), "cancelled");
    assertThat(List.of(keys("staging/" + training), keys("evaluation/" + training)))
        .allMatch(List::isEmpty);
    assertThat(api.gc("halt", "").get("artifacts")).isNotEmpty();
    assertThat(keys("artifacts/")).isEqualTo(artifacts);

    // This one has made a version, which keeps its evaluation images until gc removes it.
    String waiting = rebuild("halt", "fromTraffic=true", labelled("a", "b")).id();
    JsonNode labels = api.reached(waiting, "waiting").at("/rebuild/labels");
    ended(api.post("/rollouts/" + waiting + "/cancel", ""), "cancelled");
    assertThat(api.live("halt")).isOne();
    assertThat(api.post("/models/halt/verify", "").ok().get("problems")).isEmpty();

    api.put("/models/halt/policy", "{\"approval\":false}").ok();
    JsonNode next = ended(rebuild("halt", "fromTraffic=true", labelled("a", "b")), "succeeded");
    assertThat(next.at("/rebuild/labels")).isEqualTo(labels);
    assertThat(api.live("halt")).isEqualTo(3);
    api.gc("halt", "\"keepLast\":1,\"keepDays\":0");
    assertThat(List.of(keys("staging/" + waiting), keys("evaluation/" + waiting)))
        .allMatch(List::isEmpty);
    assertThat(api.post("/models/halt/verify", "").ok().get("problems")).isEmpty();
  }

  @Test
  void aLabelCountsInAnySpellingUnlessItsTaskWasRetracted() {
    learnThree("spelt");
    api.put("/models/spelt/policy", "{\"keepInputs\":true}").ok();
    label(ask("spelt", new Tar().images("", 1, 810, "a")).get(0), "b");
    api.learn("spelt", "labelled=true", new Tar());
    // Task 4 has this image too, so only its label is withdrawn.
    api.learn("spelt", "", new Tar().images("train/", 2, 810, "a"));
    ended(api.post("/models/spelt/retractions", "{\"task\":3}"), "succeeded");
    label(ask("spelt", new Tar().images("", 1, 800, "c")).get(0), "C");

    assertThat(
            dryRun("spelt", "fromTraffic=true", new Tar())
                .get("classes")
                .findValuesAsText("personLabelled"))
        .containsExactly("0", "0", "1");
    api.post("/models/spelt/rebuilds/dry-run", labelled("new one", "New-One"))
        .isProblem(400, "differ only in case");
  }

  @Test
  void aNearCopyOfAnOldTrainingImageDoesNotJudgeARebuild() {
    Tar old = new Tar();
    Tar anew = new Tar();
    for (String label : List.of("a", "b")) {
      for (int scene = 0; scene < 3; scene++) {
        old.file("train/%s/%d.jpg".formatted(label, scene), Scenes.jpeg(label, scene, 0, 0));
        anew.file("train/%s/%d.jpg".formatted(label, scene), Scenes.jpeg(label, 3 + scene, 0, 0));
      }
      anew.file("eval/" + label + "/crop.jpg", Scenes.jpeg(label, 0, 5, 0));
      anew.file("eval/" + label + "/own.jpg", Scenes.jpeg(label, 8, 0, 0));
    }
    api.learnFirst("near", old);
    api.done(rebuild("near", "", anew));

    assertThat(api.get("/models/near/versions/2/evaluation").ok().get("images").asInt())
        .isEqualTo(2);
  }

  @Test
  void aCropOfAnErasedPhotoIsLeftOutOfAPrefix() {
    byte[] photo = Swatches.pair("a", "b", 8_101);
    api.learnFirst("cropped", Tar.train("a", "b"));
    api.post("/models/cropped/erasures?reason=asked&input=" + Digests.of(photo), "").ok();
    labelled("a")
        .file("train/a/crop.ppm", Crop.cut(photo, GivenBox.parse("0,0,24,24")))
        .uploadTo(photos, "crops/");

    JsonNode thin = ended(rebuild("cropped", "source=" + s3 + "crops", new Tar()), "failed");

    assertThat(thin.at("/error/message").asText()).contains("'b' has 0", "1 withdrawn");
  }

  @Test
  void aRetryReadsItsPrefixesAgainAndLabelsThemInShards() {
    learnThree("inbox");
    labelled("a").uploadTo(photos, "old/");
    new Tar().images("", 2, 12, "a").uploadTo(photos, "inbox/");
    Tar uploaded = labelled("b").images("unlabelled/", 300, 1000, "a", "b");
    String query = "recipe.epochs=1&source=" + s3 + "old&unlabelled=" + s3 + "inbox";
    String confined = "{\"name\":\"op\",\"roles\":[\"operator\"],\"models\":[\"inbox\"]}";
    String token = api.post("/tokens", confined).ok().get("token").asText();
    api.call(token, "POST", "/models/inbox/rebuilds?" + query, "").isProblem(403, "s3://");

    String failed = ended(rebuild("inbox", query, uploaded), "failed").get("id").asText();
    new Tar().images("", 10, 12, "c").uploadTo(photos, "inbox/");
    api.call(token, "POST", "/rollouts/" + failed + "/retry", "").isProblem(403, "s3://");
    JsonNode retry = ended(api.post("/rollouts/" + failed + "/retry", ""), "succeeded");
    assertThat(retry.get("steps").findValuesAsText("step")).contains("label 1/2", "label 2/2");
    assertThat(retry.at("/rebuild/labels/personLabelled").asInt()).isEqualTo(16);
    assertThat(retry.at("/rebuild/labels/modelLabelled").asInt()).isGreaterThan(100);
    Manifest rebuilt =
        api.platform
            .storage()
            .manifest(api.get("/models/inbox/versions/live").ok().get("manifest").asText());
    int modelLabelled = rebuilt.rebuild().modelLabelled();
    assertThat(rebuilt.rebuild().unsure()).isBetween(modelLabelled / 5, modelLabelled / 4);
    assertThat(api.bucket.list("staging/" + retry.get("id").asText())).isEmpty();
  }

  @Test
  void aScheduleRebuildsOnceForEachChangeAndOtherSchedulesOutlastIt() {
    api.learnFirst(
        "weekly", new Tar().images("train/", 12, 0, "a", "b").images("eval/", 4, 100, "a", "b"));
    api.put("/models/weekly/policy", "{\"keepInputs\":true}").ok();
    ask("weekly", new Tar().images("", 20, 12, "a", "b"));
    String never = "{\"cron\":\"0 0 29 2 *\",\"recipe\":{\"image-size\":\"%d\"},%s}";
    String learns =
        api.post(
                "/models/weekly/schedules", never.formatted(16, "\"source\":\"" + s3 + "batches\""))
            .id();
    String rebuilds =
        api.post("/models/weekly/schedules", never.formatted(24, "\"rebuild\":true")).id();

    JsonNode run = api.post("/schedules/" + rebuilds + "/run", "").ok();
    ended(api.get("/rollouts/" + run.at("/rollouts/0/id").asText()), "succeeded");
    assertThat(api.post("/schedules/" + rebuilds + "/run", "").ok().get("rollouts")).isEmpty();
    assertThat(page("/schedules")).contains("rebuilt from its kept traffic");

    Tar.train("c").file("_SUCCESS", new byte[0]).uploadTo(photos, "batches/monday/");
    run = api.post("/schedules/" + learns + "/run", "").ok();
    ended(api.get("/rollouts/" + run.at("/rollouts/0/id").asText()), "succeeded");
    assertThat(api.post("/models/weekly/verify", "").ok().get("problems")).isEmpty();
  }

  @Test
  void theModelsPageSuggestsARebuildOnceMostClassesCameAfterTheFirstTask() {
    api.learnFirst("grown", Tar.train("a", "b"));
    assertThat(page("/models/grown")).doesNotContain("A rebuild is likely");
    api.learn("grown", "", Tar.train("c", "d", "e"));
    assertThat(page("/models/grown")).contains("A rebuild is likely", "2 of today");

    // A task that names the old image size, and waits behind the rebuild, is still learned.
    Tar images = labelled("a", "b", "c", "d", "e").images("eval/", 2, 100, "a", "b", "c", "d", "e");
    Api.Reply rebuild = rebuild("grown", "recipe.image-size=24", images);
    api.learn("grown", "recipe.image-size=16", Tar.train("f"));
    ended(rebuild, "succeeded");
    assertThat(page("/models/grown")).doesNotContain("A rebuild is likely");
  }
}
