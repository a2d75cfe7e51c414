package dev.accrete.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.io.MoreFiles;
import dev.accrete.common.Digests;
import dev.accrete.console.testing.Api;
import dev.accrete.console.testing.Tar;
import dev.accrete.images.testing.Swatches;
import dev.accrete.local.testing.Receiver;
import dev.accrete.platform.maintenance.BackupWriter;
import dev.accrete.platform.storage.ObjectStorage;
import java.io.IOException;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Doubt, review, learning from labels, and corrections to the classes. */
class ReviewTest {

  @TempDir static Path folder;
  private static Receiver webhook;
  private static Api api;

  @BeforeAll
  static void start() {
    webhook = new Receiver();
    api =
        new Api(
            folder,
            Map.of(
                "ACCRETE_WEBHOOK_URL",
                webhook.url(),
                "ACCRETE_WEBHOOK_SECRET",
                "whsec_c2l4dGVlbiBieXRlcyBvciBtb3Jl"));
  }

  @AfterAll
  static void stop() {
    api.close();
    webhook.close();
  }

  private static void learnTwo(String model) {
    api.learnFirst(
        model, new Tar().images("train/", 20, 0, "a", "b").images("eval/", 4, 100, "a", "b"));
  }

  private static JsonNode predict(String model, int each, String... classes) {
    return api.post(
            "/models/" + model + "/versions/live/predictions",
            new Tar().images("", each, 500, classes))
        .ok()
        .get("predictions");
  }

  private static JsonNode edit(String model, String json) {
    return api.done(api.post("/models/" + model + "/class-edits", json));
  }

  private static void awaitAlert(String model, int value) {
    String line = "accrete_unknown_alert{model=\"%s\"} %d".formatted(model, value);
    await().until(() -> new String(api.raw(api.at("/metrics")).body(), UTF_8).contains(line));
  }

  @Test
  void anAlertEndsWithNoFurtherAnswerWhenAVersionGoesLiveOrTheModelIsDeleted() {
    for (String model : List.of("taught", "gone")) {
      learnTwo(model);
      predict(model, 15, "y", "z");
      awaitAlert(model, 1);
    }

    api.put("/models/gone/archive", "").ok();
    api.delete("/models/gone").ok();
    awaitAlert("gone", 0);
    awaitAlert("taught", 1);

    api.learn("taught", "", Tar.train("y"));
    awaitAlert("taught", 0);
  }

  @Test
  void newClassesAreFlaggedReportedGroupedNamedLearnedAndTraced() {
    learnTwo("loop");
    api.put("/models/loop/policy", "{\"keepDoubtful\":100}").ok();
    JsonNode arrived = predict("loop", 15, "y", "z");
    Map<String, String> truths = new HashMap<>();
    arrived.forEach(
        answer ->
            truths.put(answer.get("id").asText(), answer.get("file").asText().substring(0, 1)));
    assertThat(arrived).allMatch(answer -> answer.get("unknown").asBoolean());
    awaitAlert("loop", 1);
    await()
        .until(
            () ->
                webhook.accepted.stream()
                        .filter(
                            sent ->
                                sent.body().contains("unknowns.rose")
                                    && sent.body().contains("loop"))
                        .count()
                    == 1);

    String reviewer = api.token("rae", "operator");
    JsonNode groups = api.get("/models/loop/review").ok().get("groups");
    Set<String> named = new HashSet<>();
    int labelled = 0;
    for (JsonNode group : groups) {
      List<String> labels =
          Api.texts(group.get("predictions")).stream().map(truths::get).distinct().toList();
      assertThat(labels).hasSize(1);
      named.addAll(labels);
      String decision = "{\"group\":%s,\"label\":\"%s\"}".formatted(group.get("id"), labels.get(0));
      labelled +=
          api.call(reviewer, "POST", "/models/loop/review", decision).ok().get("images").asInt();
      api.call(reviewer, "POST", "/models/loop/review", decision)
          .isProblem(409, "waiting for review");
    }
    assertThat(named).containsExactlyInAnyOrder("y", "z");
    assertThat(api.get("/models/loop/review").ok().get("labelled").asInt()).isEqualTo(labelled);

    assertThat(api.learn("loop", "labelled=true", new Tar()).get("classes").fieldNames())
        .toIterable()
        .containsExactly("y", "z");
    assertThat(api.get("/models/loop/versions/2/evaluation").ok().get("classes")).hasSize(4);
    JsonNode answer = api.predict("loop", "live", "z");
    assertThat(answer.get("label").asText()).isEqualTo("z");
    assertThat(api.get("/predictions/" + answer.get("id").asText()).ok().at("/adapters/1/labels"))
        .hasSize(labelled)
        .allMatch(
            label ->
                label.get("labelledBy").asText().equals("rae")
                    && label
                        .get("label")
                        .asText()
                        .equals(truths.get(label.get("prediction").asText())));
    api.submit("loop", "labelled=true", new Tar()).isProblem(400, "no kept image");
    api.post("/models/loop/rollback", "").ok();
    assertThat(api.get("/models/loop/review").ok().get("labelled").asInt()).isEqualTo(labelled);

    assertThat(api.post("/models/loop/verify", "").ok().get("problems")).isEmpty();
    api.sql.useHandle(
        h ->
            h.createScript(
                    "ALTER TABLE task_labels DISABLE TRIGGER append_only; UPDATE task_labels SET labelled_by = 'other'; ALTER TABLE predictions DISABLE TRIGGER append_only; UPDATE predictions SET threshold = 0 WHERE id = '"
                        + answer.get("id").asText()
                        + "'")
                .execute());
    assertThat(api.post("/models/loop/verify", "").ok().get("problems").toString())
        .contains("labels given to rollout", "sealed were changed");
  }

  @Test
  void labelsAreSeenMovedRemovedAndPreviewedAndAStalePageChangesNothing() {
    learnTwo("two");
    api.put("/models/two/policy", "{\"keepDoubtful\":100}").ok();
    List<String> ids = predict("two", 8, "z").findValuesAsText("id");
    Reviewer rae = new Reviewer(api, api.token("rae", "operator"), "/models/two");
    Reviewer sam = new Reviewer(api, api.token("sam", "operator"), "/models/two");
    String nearest = api.get("/models/two/review").ok().at("/groups/0/nearest").asText();
    edit("two", "{\"from\":[\"" + nearest + "\"],\"to\":\"renamed\"}");
    assertThat(rae.get("/review")).contains("nearest known class: <bdi>renamed");

    rae.post(303, "/review", "class=fsh" + ticks(ids.subList(0, 6)));
    assertThat(sam.post(409, "/review", "class=eel" + ticks(ids)))
        .contains("rae labelled 6 as 'fsh'", "<option value=\"fsh\">", "2 unknown images");
    String strays = "dismiss=on" + ticks(ids.subList(6, 8));
    assertThat(sam.post(200, "/review", strays)).contains("Dismiss 2 images?");
    assertThat(api.get("/models/two/review").ok().get("ungrouped")).hasSize(2);
    sam.post(303, "/review", strays + "&confirmed=on");
    assertThat(api.get("/models/two/review").ok().get("ungrouped")).isEmpty();

    String listed = rae.get("/review/labelled");
    assertThat(listed).contains("6 images of a new class");
    rae.get(Reviewer.find(listed, "src=\"/models/two(/review/labelled/\\w+/thumbnail)"));
    String all = "from=fsh&class=fish&all=" + Reviewer.find(listed, "name=\"all\" value=\"(\\w+)");
    String removal = "from=fsh&remove=on" + ticks(ids.subList(0, 1));
    assertThat(sam.post(200, "/review/labelled", removal)).contains("Remove 1 label?");
    sam.post(303, "/review/labelled", removal + "&confirmed=on");
    assertThat(rae.post(409, "/review/labelled", all)).contains("now has 5");
    String preview = expectedBy(rae.get("/review/learn"));
    api.post("/models/two/review/labelled", "{\"from\":\"fsh\",\"label\":\"fish\"}").ok();
    rae.post(303, "/review/labelled", "from=fish&class=Renamed" + ticks(ids.subList(1, 2)));
    JsonNode waiting = api.get("/models/two/review/labelled").ok();
    assertThat(waiting.findValuesAsText("name")).containsExactly("Renamed", "fish");
    assertThat(waiting.findValuesAsText("newClass")).containsExactly("false", "true");
    assertThat(waiting.findValues("images")).extracting(JsonNode::size).containsExactly(1, 4);

    assertThat(rae.post(200, "/classes", "drop=on&class=renamed&reason=r"))
        .contains("Drop 1 class?");
    String again = rae.post(409, "/review/learn", preview);
    assertThat(api.get("/rollouts?model=two").ok().get("items")).hasSize(2);
    api.put("/models/two/policy", "{\"approval\":true}").ok();
    rae.post(303, "/review/learn", expectedBy(again));
    JsonNode review = api.get("/models/two/review").ok();
    assertThat(review.get("labelled").asInt()).isZero();
    assertThat(Api.texts(review.get("classes"))).contains("fish").doesNotContain("fsh", nearest);
    assertThat(api.post("/models/two/verify", "").ok().get("problems")).isEmpty();
  }

  private static String ticks(List<String> predictions) {
    return "&prediction=" + String.join("&prediction=", predictions);
  }

  private static String expectedBy(String page) {
    return "expected=" + Reviewer.find(page, "name=\"expected\" value=\"(\\w+)");
  }

  @Test
  void theRateTakesEffectAtOnceAndOnlyDoubtfulImagesAreKeptUpToTheLimit() {
    learnTwo("kept");
    api.put("/models/kept/policy", "{\"keepDoubtful\":3,\"unknownRate\":0}").ok();
    assertThat(predict("kept", 2, "a", "z")).noneMatch(answer -> answer.get("unknown").asBoolean());
    assertThat(api.bucket.list("inputs/" + Digests.of("kept".getBytes(UTF_8)))).isEmpty();

    assertThat(
            api.put("/models/kept/policy", "{\"unknownRate\":0.1}")
                .ok()
                .get("keepDoubtful")
                .asInt())
        .isEqualTo(3);
    assertThat(api.put("/models/kept/policy", "{}").ok().get("unknownRate").asDouble())
        .isEqualTo(0.1);
    JsonNode first = predict("kept", 5, "z").get(0);
    assertThat(api.bucket.list("inputs/" + Digests.of("kept".getBytes(UTF_8)))).hasSize(3);
    String route = "/predictions/" + first.get("id").asText();
    JsonNode trace = api.get(route).ok();
    assertThat(trace.get("familiarity")).isEqualTo(first.get("familiarity"));
    assertThat(trace.get("threshold").asDouble())
        .isGreaterThan(first.get("familiarity").asDouble());
    JsonNode replay = api.post(route + "/replay", "").ok();
    assertThat(List.of(replay.get("matches"), replay.get("unknown"))).allMatch(JsonNode::asBoolean);

    api.post(
            "/models/kept/review",
            "{\"predictions\":[%s],\"dismiss\":true}".formatted(first.get("id")))
        .ok();
    assertThat(api.get("/models/kept/review").ok().get("ungrouped")).hasSize(2);
    gc("kept", 0);
    assertThat(api.get("/models/kept/review").ok().get("ungrouped")).isEmpty();
    api.put("/models/kept/policy", "{\"unknownRate\":0.9}").isProblem(400, "unknown rate");
  }

  @Test
  void anEvaluationTakesOtherClassesAsUnknownsAndListsItsMistakes() {
    learnTwo("judged");
    JsonNode result =
        api.post(
                "/models/judged/versions/1/evaluation",
                new Tar()
                    .images("", 5, 300, "a", "b", "z")
                    .file("a/odd.png", Swatches.png("b", 777))
                    .file("z/notes.txt", new byte[1]))
            .ok();
    assertThat(result.get("images").asInt()).isEqualTo(11);
    assertThat(result.at("/confidence/unknownImages").asInt()).isEqualTo(5);
    assertThat(result.at("/confidence/auroc").asDouble()).isEqualTo(1);
    assertThat(result.get("mistakes").findValuesAsText("file")).containsExactly("a/odd.png");
  }

  @Test
  void classEditsPassThroughGatesOnTheClassesThatRemain() {
    learnTwo("edited");
    api.learn("edited", "", Tar.judged("c", "d"));
    api.put("/models/edited/policy", "{\"maxOldDrop\":0,\"minNewClassAccuracy\":1}").ok();
    assertThat(
            edit("edited", "{\"from\":[\"a\"],\"to\":\"x\"}")
                .at("/verdicts/0/checks")
                .findValuesAsText("message"))
        .containsExactly(
            "accuracy on old classes went from 100.0% to 100.0%, and may drop by at most 0.0 points",
            "there are no new classes");

    // Two unlike classes make a poor one, while the parent was right on both under the new name.
    JsonNode merge = edit("edited", "{\"from\":[\"b\",\"c\"],\"to\":\"b\"}");
    assertThat(merge.get("state").asText()).isEqualTo("gated");
    assertThat(merge.at("/error/message").asText()).contains("went from 100.0% to");
    api.put("/models/edited/policy", "{\"maxOldDrop\":null,\"minNewClassAccuracy\":null}").ok();
    api.done(api.post("/rollouts/" + merge.get("id").asText() + "/retry", ""));
    assertThat(api.predict("edited", "live", "b").get("scores").findValuesAsText("label"))
        .containsExactlyInAnyOrder("b", "d", "x");
    api.post("/models/edited/class-edits", "{\"from\":[\"b\"],\"to\":\"x\"}")
        .isProblem(400, "name it in a merge");
    api.post("/models/edited/class-edits", "{\"from\":[\"a\"],\"drop\":true}")
        .isProblem(400, "no class 'a'");

    api.put("/models/edited/policy", "{\"approval\":true}").ok();
    String drop = api.post("/models/edited/class-edits", "{\"from\":[\"d\"],\"drop\":true}").id();
    api.reached(drop, "waiting");
    api.call(api.token("bo", "approver"), "POST", "/rollouts/" + drop + "/approve", "").ok();
    JsonNode classes = api.get("/models/edited/versions/live/classes").ok().get("items");
    assertThat(classes.findValuesAsText("name")).containsExactly("b", "x");
    assertThat(classes.findValuesAsText("images")).containsExactly("26", "20");
    assertThat(api.get("/models/edited/versions/live/evaluation").ok().get("images").asInt())
        .isEqualTo(12);
    api.put("/models/edited/policy", "{\"approval\":false}").ok();
    assertThat(
            api.done(api.post("/models/edited/retractions", "{\"task\":2}")).get("state").asText())
        .isEqualTo("succeeded");
    JsonNode answer = api.predict("edited", "live", "a");
    assertThat(answer.get("label").asText()).isEqualTo("x");
    JsonNode trace = api.get("/predictions/" + answer.get("id").asText()).ok();
    JsonNode edits = trace.get("classEdits");
    assertThat(edits.findValuesAsText("ofAnswer")).containsExactly("true", "false", "false");
    assertThat(edits.findValuesAsText("submitter")).containsOnly("owner");
    assertThat(edits.at("/2/approver").asText()).isEqualTo("bo");
    assertThat(trace.at("/adapters/0/taughtAs")).hasToString("[\"a\"]");
    assertThat(api.post("/models/edited/verify", "").ok().get("problems")).isEmpty();
  }

  @Test
  void labelledImagesAreLearnedOnceThroughRepeatsAndRetries() {
    learnTwo("once");
    api.put("/models/once/policy", "{\"keepInputs\":true,\"minNewClassAccuracy\":0}").ok();
    predict("once", 2, "z")
        .forEach(
            answer ->
                api.put("/predictions/" + answer.get("id").asText() + "/label", "{\"label\":\"z\"}")
                    .ok());
    api.submit("once", "labelled=true", Tar.train("q")).isProblem(400, "no uploaded ones");
    api.submit("once", "labelled=true", new Tar().images("eval/", 1, 0, "z"))
        .isProblem(400, "eval/z/0.png");
    String route = "/models/once/rollouts?labelled=true";
    api.send(api.posting(route, "application/x-tar", new byte[] {1})).isProblem(400, "cut short");
    assertThat(api.get("/rollouts?model=once").ok().get("items")).hasSize(1);

    // Two images leave none for the gate to judge by.
    JsonNode gated = api.done(api.submit("once", "labelled=true", new Tar()));
    assertThat(gated.get("state").asText()).isEqualTo("gated");
    api.put("/models/once/policy", "{\"minNewClassAccuracy\":null}").ok();

    HttpRequest.Builder keyed =
        api.posting(route, "application/x-tar", new byte[0]).header("Idempotency-Key", "key");
    JsonNode learned = api.done(api.send(keyed));
    assertThat(api.send(keyed).id()).isEqualTo(learned.get("id").asText());
    HttpRequest.Builder bare =
        api.request(route)
            .header("Idempotency-Key", "key")
            .POST(HttpRequest.BodyPublishers.noBody());
    assertThat(api.send(bare).id()).isEqualTo(learned.get("id").asText());
    assertThat(api.send(bare.header("Content-Type", "application/x-tar")).id())
        .isEqualTo(learned.get("id").asText());
    api.post("/rollouts/" + gated.get("id").asText() + "/retry", "")
        .isProblem(409, "labelled images");
  }

  @Test
  void gcSparesWhatWaitsToBeLearnedAndLeavesNothingThatWasRetracted() throws IOException {
    learnTwo("undone");
    api.put("/models/undone/policy", "{\"keepInputs\":true}").ok();
    List<String> predictions = predict("undone", 5, "z").findValuesAsText("id");
    String predictor = api.token("app", "predictor");
    for (String id : predictions) {
      api.put("/predictions/" + id + "/label", "{\"label\":\"z\"}").ok();
    }
    String first = "/predictions/" + predictions.get(0);
    JsonNode overruled = api.call(predictor, "PUT", first + "/label", "{\"label\":\"spam\"}").ok();
    String inputs = ObjectStorage.inputsOf("undone");
    gc("undone", 0);
    assertThat(api.bucket.list(inputs)).hasSize(5);
    assertThat(overruled.get("trueLabel").asText()).isEqualTo("z");

    JsonNode task = api.learn("undone", "labelled=true", new Tar());
    assertThat(task.get("classes").fieldNames()).toIterable().containsExactly("z");
    api.done(api.post("/models/undone/retractions", "{\"task\":2}"));
    api.submit("undone", "labelled=true", new Tar()).isProblem(400, "no kept image");
    String evaluation = ObjectStorage.EVALUATION + task.get("id").asText();
    assertThat(api.bucket.list(evaluation)).isNotEmpty();

    JsonNode done = gc("undone", 90);

    assertThat(Api.texts(done.at("/models/0/rollouts"))).containsExactly(task.get("id").asText());
    assertThat(api.bucket.list(evaluation)).isEmpty();
    assertThat(api.bucket.list(inputs)).isEmpty();
    assertThat(copies()).doesNotContainAnyElementsOf(() -> done.get("artifacts").fieldNames());
    List<String> needed = copies();
    // As in the folder of another process.
    Files.createFile(copiesFolder().resolve(done.get("artifacts").fieldNames().next()));
    api.platform.storage().tidyDisk(Long.MAX_VALUE, Instant.now().plusSeconds(90));
    assertThat(copies()).containsExactlyInAnyOrderElementsOf(needed);
    api.post(first + "/replay", "").isProblem(409, "removed by the gc");
    assertThat(List.of(picturesStatus(1), picturesStatus(2), picturesStatus(3)))
        .containsExactly(200, 409, 200);
    api.learn("undone", "", Tar.judged("c"));
    assertThat(api.post("/models/undone/verify", "").ok().get("problems")).isEmpty();
    assertThat(
            new BackupWriter(
                    api.platform.registry().artifactWrites(),
                    api.platform.registry().dumps(),
                    api.platform.registry().removals(),
                    api.platform.registry().versions(),
                    api.platform.storage(),
                    Clock.systemUTC())
                .write("undone", folder.resolve("undone.zip"))
                .problems())
        .isEmpty();
  }

  private static JsonNode gc(String model, int days) {
    String gc =
        "{\"model\":\"" + model + "\",\"keepLast\":1,\"keepDays\":" + days + ",\"plan\":%s}";
    return api.post("/gc", gc.formatted(api.post("/gc", gc.formatted("null")).ok().get("plan")))
        .ok();
  }

  private static Path copiesFolder() {
    return Path.of(api.environment.get("ACCRETE_WORK_DIR"), "artifacts");
  }

  private static List<String> copies() throws IOException {
    return MoreFiles.listFiles(copiesFolder()).stream()
        .map(file -> file.getFileName().toString())
        .toList();
  }

  private static int picturesStatus(int version) {
    String cookie = api.signIn(Api.TOKEN).replaceFirst(";.*", "");
    return api.raw(
            HttpRequest.newBuilder(
                    api.url().resolve("/models/undone/versions/" + version + "/pictures"))
                .header("Cookie", cookie))
        .statusCode();
  }

  @Test
  void aLaterTaskCorrectsTheLabelOfAnEvaluationImage() {
    byte[] odd = Swatches.png("b", 77);
    api.learnFirst("mended", Tar.judged("a", "b").file("eval/a/odd.png", odd));

    JsonNode task = api.learn("mended", "", Tar.judged("c").file("eval/b/odd.png", odd));

    JsonNode evaluation = api.get("/models/mended/versions/2/evaluation").ok();
    assertThat(evaluation.get("classes").findValuesAsText("images")).containsExactly("4", "5", "4");
    assertThat(task.get("warnings").toString()).contains("another label by a later task");
  }

  @Test
  void aViewerGetsAnEvaluationWithoutItsFiles() {
    api.learnFirst("seen", Tar.judged("a", "b").file("eval/a/odd.png", Swatches.png("b", 77)));
    String route = "/models/seen/versions/1/evaluation";
    assertThat(api.get(route).ok().get("mistakes")).hasSize(1);
    assertThat(api.call(api.token("vi", "viewer"), "GET", route, "").ok().get("mistakes"))
        .isEmpty();
  }
}
