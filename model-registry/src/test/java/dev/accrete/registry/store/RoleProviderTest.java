package dev.accrete.registry.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpServer;
import dev.accrete.registry.error.UnavailableException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import okhttp3.OkHttpClient;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * One server on loopback plays STS, both metadata services and S3. Every role names it as its
 * endpoint.
 */
class RoleProviderTest {
  private final List<String> requests = new CopyOnWriteArrayList<>();
  private final AtomicInteger issued = new AtomicInteger();
  private final Instant start = Instant.now().truncatedTo(ChronoUnit.SECONDS);
  private volatile boolean away;
  private volatile Instant now = start;
  private HttpServer server;
  private String url;
  @TempDir Path temp;

  @BeforeEach
  void serve() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    url = "http://127.0.0.1:" + server.getAddress().getPort();
    server.createContext(
        "/",
        exchange -> {
          try (exchange) {
            exchange.getRequestBody().readAllBytes();
            requests.add(exchange.getRequestURI() + " " + exchange.getRequestHeaders().entrySet());
            byte[] body = answer(exchange.getRequestURI()).getBytes(UTF_8);
            exchange.getResponseHeaders().set("ETag", "e");
            exchange.sendResponseHeaders(away ? 500 : 200, body.length == 0 ? -1 : body.length);
            exchange.getResponseBody().write(body);
          }
        });
    server.start();
  }

  @AfterEach
  void stop() {
    server.stop(0);
  }

  private String answer(URI asked) {
    String credentials =
        switch (asked.getPath()) {
          case "/" ->
              "<AssumeRoleWithWebIdentityResponse xmlns=\"https://sts.amazonaws.com/doc/2011-06-15/\"><AssumeRoleWithWebIdentityResult><Credentials><AccessKeyId>KEY#</AccessKeyId><SecretAccessKey>s</SecretAccessKey><SessionToken>session#</SessionToken><Expiration>@</Expiration></Credentials></AssumeRoleWithWebIdentityResult></AssumeRoleWithWebIdentityResponse>";
          case "/container", "/latest/meta-data/iam/security-credentials/worker" ->
              "{\"AccessKeyId\":\"KEY#\",\"SecretAccessKey\":\"s\",\"Token\":\"session#\",\"Expiration\":\"@\"}";
          case "/latest/api/token" -> "imds-token";
          case "/latest/meta-data/iam/security-credentials/" -> "worker";
          default -> "";
        };
    return away || !credentials.contains("#")
        ? credentials
        : credentials
            .replace("#", "" + issued.incrementAndGet())
            .replace("@", now.plusSeconds(3_600).toString());
  }

  @ParameterizedTest
  @CsvSource({
    "AWS_WEB_IDENTITY_TOKEN_FILE, '', WebIdentityToken=proof",
    "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE, /container, Authorization=[proof]",
    "UNUSED, '', [imds-token]"
  })
  void eachKindOfRoleSignsRequestsWithItsSessionToken(String variable, String path, String proof)
      throws IOException {
    Map<String, String> variables =
        new HashMap<>(
            Map.of(variable, Files.writeString(temp.resolve("token"), "proof").toString()));
    if (!path.isEmpty()) {
      variables.put("AWS_CONTAINER_CREDENTIALS_FULL_URI", url + path);
    }

    try (Bucket bucket =
        Bucket.existing(
            new Bucket.Address(
                url, "us-east-1", "bucket", new S3Credentials.Role(variables, url + path), null))) {
      bucket.upload("one", new byte[1]);
      bucket.upload("two", new byte[1]);
    }

    assertThat(requests).anyMatch(request -> request.contains(proof));
    assertThat(requests)
        .filteredOn(request -> request.startsWith("/bucket/"))
        .hasSize(2)
        .allMatch(
            request -> request.contains("Credential=KEY1/") && request.contains("[session1]"));
  }

  @Test
  void credentialsAreRenewedEarlyAndAFailedRenewalMattersOnlyOnceTheyExpire() {
    RoleProvider provider =
        new RoleProvider(new S3Credentials.Role(Map.of(), url), new OkHttpClient(), () -> now);
    assertThat(provider.fetch().accessKey()).isEqualTo("KEY1");
    now = start.plusSeconds(3_000);
    assertThat(provider.fetch().accessKey()).isEqualTo("KEY1");

    away = true;
    now = start.plusSeconds(3_400);
    assertThat(provider.fetch().accessKey()).isEqualTo("KEY1");
    away = false;
    now = start.plusSeconds(3_420);
    assertThat(provider.fetch().accessKey()).isEqualTo("KEY2");

    away = true;
    now = start.plusSeconds(9_000);
    assertThatThrownBy(() -> S3Errors.call("sign", provider::fetch))
        .isInstanceOf(UnavailableException.class)
        .hasMessageContaining("credentials");
  }
}
