package dev.accrete.cli.client;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.accrete.cli.terminal.InterruptNotice;
import dev.accrete.cli.terminal.Output;
import dev.accrete.cli.terminal.ProgressBar;
import dev.accrete.learner.BadInputException;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import okhttp3.HttpUrl;

/**
 * The REST routes of {@code docs/api.md}. Answers stay JSON trees, so that {@code --json} also
 * shows the fields of a server that is newer than this client.
 */
public final class ApiClient {
  private final HttpTransport transport;
  private final boolean local;
  private final BooleanSupplier mayAnswerLater;

  private ApiClient(HttpTransport transport, boolean local, BooleanSupplier mayAnswerLater) {
    this.local = local;
    this.transport = transport;
    this.mayAnswerLater = mayAnswerLater;
  }

  /** A client of the server that the user named. */
  public static ApiClient remote(String url, String token) {
    HttpUrl base = HttpUrl.parse(url);
    if (base == null || !base.username().isEmpty() || !base.password().isEmpty()) {
      throw new BadInputException("ACCRETE_URL must look like http://HOST:PORT or https://HOST");
    }
    if (token.isEmpty()) {
      throw new BadInputException("ACCRETE_URL is set, so ACCRETE_TOKEN must be set too");
    }
    return new ApiClient(new HttpTransport(base, checked(token), () -> false), false, () -> true);
  }

  /** A client of a local stack, which starts its server again for as long as it runs itself. */
  public static ApiClient local(String url, String token, BooleanSupplier running) {
    return new ApiClient(
        new HttpTransport(HttpUrl.get(url), checked(token), running), true, running);
  }

  private static String checked(String token) {
    if (!token.chars().allMatch(c -> c > ' ' && c < 0x7f)) {
      throw new BadInputException(
          "ACCRETE_TOKEN contains a space or a character that is not ASCII");
    }
    return token;
  }

  /** For the routes that only one command uses. */
  public HttpTransport transport() {
    return transport;
  }

  public ArrayNode models() throws IOException {
    return transport.all(transport.route("models"));
  }

  public ArrayNode versions(String model) throws IOException {
    return transport.all(transport.route("models", model, "versions"));
  }

  public JsonNode version(ModelVersion which) throws IOException {
    return transport.get(route(which));
  }

  /** The counts that a version's rollout stored. */
  public JsonNode evaluation(ModelVersion which) throws IOException {
    return transport.get(route(which).addPathSegment("evaluation"));
  }

  public JsonNode evaluate(ModelVersion which, Upload images) throws IOException {
    HttpUrl.Builder url = route(which).addPathSegment("evaluation");
    try (ProgressBar bar = new ProgressBar()) {
      return transport.post(url, images.body(Upload.Sent.shownOn(bar, "evaluate")));
    }
  }

  public JsonNode predict(ModelVersion which, Upload images) throws IOException {
    return transport.post(
        route(which).addPathSegment("predictions"), images.body(Upload.Sent.IGNORED));
  }

  public JsonNode submit(String model, NewTask task) throws IOException {
    HttpUrl.Builder url = transport.route("models", model, "rollouts");
    task.parameters.forEach(url::addQueryParameter);
    task.classes.forEach(label -> url.addQueryParameter("class", label));
    AtomicBoolean sent = new AtomicBoolean(task.upload.size() == 0);
    try (ProgressBar bar = new ProgressBar();
        InterruptNotice unused =
            new InterruptNotice(
                () ->
                    sent.get()
                        ? "Stopped after sending the task. 'accrete rollouts' shows whether its rollout started."
                        : "Stopped during the upload. No rollout was created.")) {
      Upload.Sent shown = Upload.Sent.shownOn(bar, "submit");
      Upload.Sent listener =
          (done, total) -> {
            sent.set(done == total);
            shown.bytes(done, total);
          };
      return transport.post(url, task.upload.body(listener), task.idempotencyKey);
    }
  }

  /** The live version, or 0. A move sends it back, so that one of two at once is refused. */
  public int live(String model) throws IOException {
    return transport.get(transport.route("models", model)).path("live").asInt();
  }

  /** Goes back to the given version, or one step. */
  public JsonNode rollback(String model, Optional<Integer> version, Optional<String> reason)
      throws IOException {
    ObjectNode body = JsonNodeFactory.instance.objectNode();
    version.ifPresent(number -> body.put("version", number));
    body.put("expected", live(model));
    reason.ifPresent(text -> body.put("reason", text));
    return transport.post(transport.route("models", model, "rollback"), body);
  }

  /** What a local stack must stay up for, such as "2 unfinished rollouts". */
  public List<String> workLeft() throws IOException {
    int rollouts =
        transport.all(transport.route("rollouts").addQueryParameter("unfinished", "true")).size();
    long schedules =
        transport
            .all(transport.route("schedules"))
            .valueStream()
            .filter(schedule -> schedule.path("state").asText().equals("active"))
            .count();
    return Stream.of(
            Output.count(rollouts, "unfinished rollout"),
            Output.count(schedules, "active schedule"))
        .filter(work -> !work.startsWith("0 "))
        .toList();
  }

  JsonNode rollout(String id) throws IOException {
    return transport.get(transport.route("rollouts", id));
  }

  boolean isLocal() {
    return local;
  }

  boolean mayAnswerLater() {
    return mayAnswerLater.getAsBoolean();
  }

  private HttpUrl.Builder route(ModelVersion which) {
    return transport.route("models", which.model(), "versions", which.version());
  }
}
