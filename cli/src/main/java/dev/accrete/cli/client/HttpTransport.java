package dev.accrete.cli.client;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.accrete.learner.BadInputException;
import dev.accrete.local.process.Polling;
import java.io.IOException;
import java.io.Writer;
import java.net.ConnectException;
import java.net.Proxy;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import okhttp3.ConnectionSpec;
import okhttp3.HttpUrl;
import okhttp3.MediaType;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;
import okio.BufferedSink;

/** Sends requests with the token, and turns each failure into one line of the right kind. */
public final class HttpTransport {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final Set<Integer> TRY_LATER = Set.of(408, 429, 502, 503, 504);
  private static final Duration READ_LIMIT = Duration.ofMinutes(1);
  private static final Duration RESTART_LIMIT = Duration.ofMinutes(1);

  private final HttpUrl base;
  private final String token;
  private final BooleanSupplier supervised;
  private final OkHttpClient patient;
  private final OkHttpClient prompt;

  /**
   * A way to the server at this address.
   *
   * @param supervised whether something would start the server again if it died
   */
  HttpTransport(HttpUrl base, String token, BooleanSupplier supervised) {
    this.base = base;
    this.token = token;
    this.supervised = supervised;
    // An evaluation answers only when it has finished, so a POST has no time limit.
    OkHttpClient.Builder builder =
        new OkHttpClient.Builder()
            .followRedirects(false)
            .readTimeout(Duration.ZERO)
            .writeTimeout(Duration.ZERO);
    if (!base.isHttps()) {
      builder.connectionSpecs(List.of(ConnectionSpec.CLEARTEXT)); // skips loading trust stores
    }
    if (supervised.getAsBoolean()) {
      builder.proxy(Proxy.NO_PROXY);
    }
    patient = builder.build();
    prompt = patient.newBuilder().readTimeout(READ_LIMIT).build();
  }

  public HttpUrl.Builder route(String... segments) {
    HttpUrl.Builder url = base.newBuilder().addPathSegments("api/v1");
    for (String segment : segments) {
      url.addPathSegment(segment);
    }
    return url;
  }

  public JsonNode get(HttpUrl.Builder url) throws IOException {
    return send(prompt, new Request.Builder().url(url.build()));
  }

  public JsonNode post(HttpUrl.Builder url, RequestBody body) throws IOException {
    return post(url, body, Optional.empty());
  }

  public JsonNode post(HttpUrl.Builder url, JsonNode body) throws IOException {
    return post(url, once(body));
  }

  public JsonNode put(HttpUrl.Builder url, JsonNode body) throws IOException {
    return send(patient, new Request.Builder().url(url.build()).put(once(body)));
  }

  public JsonNode delete(HttpUrl.Builder url) throws IOException {
    return send(patient, new Request.Builder().url(url.build()).delete());
  }

  /** Sends one file's bytes as they are. */
  public JsonNode post(HttpUrl.Builder url, byte[] file) throws IOException {
    return post(url, RequestBody.create(file, MediaType.get("application/octet-stream")));
  }

  /** Copies an answer that is not JSON, and may be large. */
  public void download(HttpUrl.Builder url, Writer target) throws IOException {
    Request request =
        new Request.Builder().url(url.build()).header("Authorization", "Bearer " + token).build();
    try (Response response = prompt.newCall(request).execute()) {
      if (!response.isSuccessful()) {
        read(response.code(), response.body().bytes());
      }
      response.body().charStream().transferTo(target);
      target.flush();
    }
  }

  JsonNode post(HttpUrl.Builder url, RequestBody body, Optional<String> idempotencyKey)
      throws IOException {
    Request.Builder request = new Request.Builder().url(url.build()).post(body);
    idempotencyKey.ifPresent(key -> request.header("Idempotency-Key", key));
    return send(patient, request);
  }

  /** The items of every page of a list. */
  public ArrayNode all(HttpUrl.Builder url) throws IOException {
    ArrayNode items = JSON.createArrayNode();
    while (true) {
      JsonNode page = get(url);
      page.path("items").forEach(items::add);
      if (!page.hasNonNull("next")) {
        return items;
      }
      url.setQueryParameter("after", page.get("next").asText());
    }
  }

  private static RequestBody once(JsonNode body) {
    return new RequestBody() {
      @Override
      public MediaType contentType() {
        return MediaType.get("application/json");
      }

      @Override
      public boolean isOneShot() {
        return true; // a rollback that was sent twice would go back two steps
      }

      @Override
      public void writeTo(BufferedSink sink) throws IOException {
        sink.writeUtf8(body.toString());
      }
    };
  }

  private JsonNode send(OkHttpClient client, Request.Builder request) throws IOException {
    request.header("Authorization", "Bearer " + token);
    long start = System.nanoTime();
    while (true) {
      int status;
      byte[] body;
      try (Response response = client.newCall(request.build()).execute()) {
        status = response.code();
        body = response.body().bytes();
      } catch (IOException e) {
        // A refused connection has sent nothing, so any request may be made again.
        if (e instanceof ConnectException
            && supervised.getAsBoolean()
            && System.nanoTime() - start < RESTART_LIMIT.toNanos()) {
          Polling.pause(Duration.ofMillis(250));
          continue;
        }
        throw new UnreachableException("no answer from " + base + ": " + e.getMessage(), e);
      }
      // A full queue turns a request away before anything is done for it.
      if (status == 429 && System.nanoTime() - start < RESTART_LIMIT.toNanos()) {
        Polling.pause(Duration.ofSeconds(1));
        continue;
      }
      return read(status, body);
    }
  }

  private JsonNode read(int status, byte[] body) throws IOException {
    JsonNode answer = parse(body);
    if (status / 100 == 2 && answer.isObject()) {
      return answer;
    }
    boolean ours = answer.path("detail").isTextual();
    String detail =
        ours
            ? answer.get("detail").asText()
            : base + " answered HTTP " + status + ", which is not a response of Accrete's API";
    if (status == 401) {
      throw new BadInputException(base + " refused the token; check ACCRETE_TOKEN");
    }
    if (TRY_LATER.contains(status)) {
      throw new UnreachableException(detail, null);
    }
    if (status / 100 == 4) {
      throw new BadInputException(detail);
    }
    throw new IOException(detail);
  }

  private static JsonNode parse(byte[] body) throws IOException {
    try {
      return JSON.readTree(body);
    } catch (JsonProcessingException e) {
      return MissingNode.getInstance();
    }
  }
}
