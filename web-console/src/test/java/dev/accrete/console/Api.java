package dev.accrete.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.accrete.activities.Platform;
import dev.accrete.activities.Workers;
import dev.accrete.learner.testing.Swatches;
import dev.accrete.learner.testing.TinyBackbone;
import dev.accrete.local.Endpoints;
import dev.accrete.local.testing.TestServers;
import dev.accrete.registry.store.Bucket;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jdbi.v3.core.Jdbi;

/** A server and workers on real servers, and a client of their API. */
final class Api implements AutoCloseable {
  static final String TOKEN = "test-token";
  static final String SMALL =
      "recipe.image-size=16&recipe.projection-width=64&recipe.epochs=2&recipe.ridge=1";

  record Reply(int status, String type, JsonNode json) {
    JsonNode ok() {
      assertThat(status).as(json.toString()).isBetween(200, 299);
      return json;
    }

    void isProblem(int expected, String detail) {
      assertThat(status).as(json.toString()).isEqualTo(expected);
      assertThat(type).isEqualTo("application/problem+json");
      assertThat(json.path("status").asInt()).isEqualTo(expected);
      assertThat(json.path("detail").asText()).contains(detail).hasLineCount(1);
    }
  }

  private static final ObjectMapper JSON = new ObjectMapper();
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  final Path backbone;
  final Bucket bucket;
  final Jdbi sql;
  final Map<String, String> environment;
  Platform platform;

  private final Path folder;
  private Workers workers;
  private Server server;
  private int starts;

  Api(Path folder) {
    this.folder = folder;
    Endpoints servers = TestServers.fresh();
    Endpoints.ObjectStore s3 = servers.objects();
    backbone = TinyBackbone.write(folder.resolve("tiny"), 1);
    bucket =
        Bucket.open(
            new Bucket.Address(
                s3.endpoint().toString(),
                "us-east-1",
                s3.bucket(),
                s3.accessKey(),
                s3.secretKey()));
    sql =
        Jdbi.create(
            servers.database().jdbcUrl(), servers.database().user(), servers.database().password());
    environment = new HashMap<>(servers.settings());
    environment.putAll(Map.of("ACCRETE_TOKEN", TOKEN, "ACCRETE_PORT", "0"));
    start();
  }

  /** Comes back with nothing in memory and an empty disk. */
  void restart() {
    stop();
    start();
  }

  private void start() {
    environment.put("ACCRETE_WORK_DIR", folder.resolve("work" + ++starts).toString());
    platform = Platform.open(environment);
    workers = Workers.start(platform);
    server = Server.start(platform);
  }

  private void stop() {
    server.close();
    workers.close();
    platform.close();
  }

  HttpRequest.Builder anonymous(String path) {
    return HttpRequest.newBuilder(server.url().resolve("/api/v1" + path))
        .timeout(Duration.ofMinutes(3));
  }

  HttpRequest.Builder request(String path) {
    return anonymous(path).header("Authorization", "Bearer " + TOKEN);
  }

  Reply send(HttpRequest.Builder request) {
    try {
      HttpResponse<byte[]> response =
          HTTP.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
      return new Reply(
          response.statusCode(),
          response.headers().firstValue("Content-Type").orElse(""),
          JSON.readTree(response.body()));
    } catch (IOException | InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  Reply get(String path) {
    return send(request(path));
  }

  /** Sends the body in chunks, with no length given, as a streaming client does. */
  HttpRequest.Builder posting(String path, String type, byte[] body) {
    return request(path)
        .header("Content-Type", type)
        .POST(HttpRequest.BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(body)));
  }

  Reply post(String path, Tar tar) {
    return send(posting(path, Bodies.TAR, tar.bytes()));
  }

  Reply post(String path, String json) {
    return send(posting(path, "application/json", json.getBytes(UTF_8)));
  }

  /** Follows a submission to its end. */
  JsonNode done(Reply submitted) {
    String path = "/rollouts/" + submitted.ok().get("id").asText();
    return await()
        .atMost(Duration.ofMinutes(3))
        .pollInterval(Duration.ofMillis(50))
        .until(() -> get(path).ok(), rollout -> rollout.get("done").asBoolean());
  }

  JsonNode learn(String model, String query, Tar tar) {
    JsonNode rollout = done(post("/models/" + model + "/rollouts?" + query, tar));
    assertThat(rollout.get("state").asText()).as(rollout.toString()).isEqualTo("succeeded");
    return rollout;
  }

  JsonNode learnFirst(String model, Tar tar) {
    return learn(model, SMALL, tar.backbone(backbone));
  }

  JsonNode predict(String model, String version, String label) {
    return send(posting(
            "/models/" + model + "/versions/" + version + "/predictions",
            "image/png",
            Swatches.png(label, 999)))
        .ok()
        .at("/predictions/0");
  }

  static List<String> texts(JsonNode array) {
    return array.valueStream().map(JsonNode::asText).toList();
  }

  static String encode(String text) {
    return URLEncoder.encode(text, UTF_8).replace("+", "%20");
  }

  @Override
  public void close() {
    stop();
    bucket.close();
  }
}
