package dev.accrete.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.PlainJWT;
import com.nimbusds.jwt.SignedJWT;
import dev.accrete.console.access.Sessions;
import dev.accrete.console.testing.Api;
import dev.accrete.console.testing.Receiver;
import dev.accrete.platform.Platform;
import dev.accrete.platform.config.Settings;
import java.net.http.HttpRequest;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Who may call what. */
class AccessTest {
  private record Route(String method, String template) {
    String path() {
      return template.replaceAll("\\{[^}]*}", "x");
    }

    @Override
    public String toString() {
      return method + " " + template.replace("/api/v1", "");
    }
  }

  private static final List<String> OPEN =
      List.of(
          "GET /health",
          "GET /health/ready",
          "GET /v2/health/live",
          "GET /v2/health/ready",
          "GET /openapi.json",
          "GET /api/docs",
          "GET /sign-in",
          "POST /sign-out",
          "GET /assets/{name:.+}");

  @TempDir static Path folder;
  private static Api api;
  private static Receiver issuer;
  private static RSAKey key;

  @BeforeAll
  static void start() throws JOSEException {
    issuer = new Receiver();
    key = new RSAKeyGenerator(2048).keyID("one").generate();
    issuer.documents.put(
        "/.well-known/openid-configuration", "{\"jwks_uri\":\"" + issuer.url() + "/keys\"}");
    issuer.documents.put("/keys", new JWKSet(key).toString());
    api =
        new Api(
            folder,
            Map.of(
                "ACCRETE_OIDC_ISSUER",
                issuer.url(),
                "ACCRETE_OIDC_AUDIENCE",
                "accrete",
                "ACCRETE_OIDC_ROLES_CLAIM",
                "realm.roles"));
  }

  @AfterAll
  static void stop() {
    api.close();
    issuer.close();
  }

  /** From the server's own router, so that a new route cannot be missed. */
  private static List<Route> routes() {
    return api.server()
        .router()
        .uriRoutes()
        .map(route -> new Route(route.getHttpMethodName(), route.getUriMatchTemplate().toString()))
        .filter(route -> !route.method().equals("HEAD"))
        .distinct()
        .toList();
  }

  private static int status(Route route, String token) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(api.url().resolve(route.path()))
            .method(route.method(), HttpRequest.BodyPublishers.noBody());
    return api.raw(token == null ? request : request.header("Authorization", "Bearer " + token))
        .statusCode();
  }

  private static List<String> openTo(String role) {
    String token = api.token(role, role);
    return routes().stream()
        .filter(
            route ->
                route.template().matches("/(api/v1|v2|metrics).*") && status(route, token) != 403)
        .map(Route::toString)
        .toList();
  }

  private static List<String> beyondAViewer(String role) {
    List<String> viewers = openTo("viewer");
    return openTo(role).stream().filter(route -> !viewers.contains(route)).toList();
  }

  private static JWTClaimsSet.Builder claims() {
    return new JWTClaimsSet.Builder()
        .issuer(issuer.url())
        .audience("accrete")
        .subject("dee")
        .claim("exp", Instant.now().plusSeconds(600).getEpochSecond())
        .claim("realm", Map.of("roles", List.of("auditor", "staff")));
  }

  private static Api.Reply me(JWTClaimsSet.Builder claims, RSAKey signer) throws JOSEException {
    SignedJWT token =
        new SignedJWT(
            new JWSHeader.Builder(JWSAlgorithm.RS256).keyID("one").build(), claims.build());
    token.sign(new RSASSASigner(signer));
    return api.call(token.serialize(), "GET", "/me", "");
  }

  @Test
  void noRouteIsOpenButThoseThatHoldNoData() {
    assertThat(routes()).hasSizeGreaterThan(60);
    for (String token : Arrays.asList(null, "acr_" + "0".repeat(64))) {
      assertThat(routes())
          .filteredOn(route -> status(route, token) != 401)
          .map(Route::toString)
          .containsExactlyInAnyOrderElementsOf(OPEN);
    }
  }

  @Test
  void aViewerChangesNothingAndEachOtherRoleAddsOnlyItsOwn() {
    assertThat(openTo("viewer"))
        .allMatch(route -> route.startsWith("GET "))
        .noneMatch(route -> route.matches(".*(predictions|audit|tokens).*"));
    assertThat(beyondAViewer("predictor"))
        .containsExactlyInAnyOrder(
            "POST /models/{model}/versions/{version}/predictions",
            "PUT /predictions/{id}/label",
            "POST /v2/models/{model}/infer",
            "POST /v2/models/{model}/versions/{version}/infer");
    assertThat(beyondAViewer("approver"))
        .containsExactlyInAnyOrder("POST /rollouts/{id}/approve", "POST /rollouts/{id}/reject");
    assertThat(beyondAViewer("auditor"))
        .containsExactlyInAnyOrder(
            "GET /models/{model}/audit",
            "GET /models/{model}/predictions",
            "GET /predictions/{id}",
            "POST /predictions/{id}/replay",
            "POST /models/{model}/verify",
            "GET /models/{model}/review",
            "GET /jobs/{id}/results",
            "GET /audit",
            "POST /verify",
            "GET /predictions/{id}/proof");
    assertThat(beyondAViewer("operator"))
        .contains(
            "POST /models/{model}/rollback",
            "GET /models/{model}/review",
            "POST /models/{model}/review",
            "POST /models/{model}/class-edits")
        .noneMatch(
            route -> route.matches(".*(approve|reject|policy|gc|tokens|audit|verify|replay).*"));
    assertThat(routes()).filteredOn(route -> status(route, Api.TOKEN) == 403).isEmpty();
  }

  @Test
  void thePagesHoldAViewerToTheSameLimits() {
    String viewer = api.token("vi", "viewer");
    assertThat(routes())
        .filteredOn(
            route ->
                Sessions.isPage(route.path())
                    && !route.path().startsWith("/sign-")
                    && status(route, viewer) != 403)
        .isNotEmpty()
        .allMatch(
            route ->
                route.method().equals("GET")
                    && !route.path().matches(".*(predictions|audit|try|new|review|pictures).*"));
  }

  @Test
  void everyFormOfASessionNeedsItsCsrfTokenAndTheApiTakesNoCookie() {
    String cookie = api.signIn(Api.TOKEN).replaceFirst(";.*", "");
    String multipart =
        "--b\r\nContent-Disposition: form-data; name=\"csrf\"\r\n\r\nwrong\r\n--b--\r\n";
    assertThat(routes())
        .filteredOn(
            route ->
                Sessions.isPage(route.path())
                    && !route.method().equals("GET")
                    && !route.path().equals("/sign-in"))
        .hasSizeGreaterThan(15)
        .allSatisfy(
            route -> {
              HttpRequest.Builder request =
                  HttpRequest.newBuilder(api.url().resolve(route.path()))
                      .header("Cookie", cookie)
                      .header("Content-Type", "multipart/form-data; boundary=b")
                      .POST(HttpRequest.BodyPublishers.ofString(multipart));
              assertThat(new String(api.raw(request).body(), UTF_8))
                  .as(route.toString())
                  .contains("another session or another site");
            });
    api.send(api.anonymous("/models").header("Cookie", cookie)).isProblem(401, "token");
    for (String path : List.of("/models", "/sign-in")) {
      HttpRequest.BodyPublisher form =
          HttpRequest.BodyPublishers.ofString("name=forged&token=" + Api.TOKEN);
      assertThat(
              api.raw(api.at(path).header("Sec-Fetch-Site", "same-site").POST(form)).statusCode())
          .isEqualTo(403);
      assertThat(
              api.raw(api.at(path).header("Origin", "http://127.0.0.1:1").POST(form)).statusCode())
          .isEqualTo(403);
    }
  }

  @Test
  void aSessionIsHiddenFromScriptsAndEndsWithItsToken() {
    JsonNode issued = api.post("/tokens", "{\"name\":\"brief\",\"roles\":[\"viewer\"]}").ok();
    String cookie = api.signIn(issued.get("token").asText());
    HttpRequest.Builder home =
        HttpRequest.newBuilder(api.url().resolve("/"))
            .header("Cookie", cookie.replaceFirst(";.*", ""));
    assertThat(cookie)
        .containsIgnoringCase("HttpOnly")
        .contains("SameSite=Lax")
        .doesNotContain(issued.get("token").asText());
    assertThat(api.raw(home).headers().firstValue("Content-Security-Policy").orElseThrow())
        .startsWith("default-src 'self';")
        .doesNotContain("unsafe");
    assertThat(api.raw(home).statusCode()).isEqualTo(200);

    api.delete("/tokens/" + issued.get("id").asText()).ok();
    assertThat(api.raw(home).statusCode()).isEqualTo(401);
  }

  @Test
  void signingInLeadsToNoOtherSiteAndALinkExpires() {
    for (String next :
        List.of("//example.com", "/\\example.com", "https://example.com", "/\t/example.com")) {
      HttpRequest.Builder signIn =
          HttpRequest.newBuilder(api.url().resolve("/sign-in"))
              .POST(
                  HttpRequest.BodyPublishers.ofString(
                      "token=" + Api.TOKEN + "&next=" + Api.encode(next)));
      assertThat(api.raw(signIn).headers().firstValue("Location")).contains("/");
    }
    String old =
        new Sessions(Api.TOKEN, Clock.offset(Clock.systemUTC(), Duration.ofMinutes(-31)))
            .ticket(Api.TOKEN);
    assertThat(
            api.raw(HttpRequest.newBuilder(api.url().resolve("/sign-in?ticket=" + old)))
                .statusCode())
        .isEqualTo(401);
  }

  @Test
  void aTokenIsStoredHashedAndStopsAtOnceWhenRevoked() {
    JsonNode issued = api.post("/tokens", "{\"name\":\"Zoë\",\"roles\":[\"viewer\"]}").ok();
    String secret = issued.get("token").asText();
    assertThat(api.call(secret, "GET", "/me", "").ok().get("name").asText()).isEqualTo("Zoë");
    api.call(secret, "POST", "/models", "").isProblem(403, "operator, admin");
    assertThat(
            api.sql.<List<String>, RuntimeException>withHandle(
                h -> h.select("SELECT t::text FROM tokens t").mapTo(String.class).list()))
        .isNotEmpty()
        .noneMatch(row -> row.contains(secret.substring(4)));

    api.delete("/tokens/" + issued.get("id").asText()).ok();
    api.call(secret, "GET", "/me", "").isProblem(401, "revoked");
    api.post("/tokens", "{\"name\":\"owner\",\"roles\":[\"viewer\"]}").isProblem(400, "reserved");
    api.post("/tokens", "{\"name\":\"x\",\"roles\":[\"king\"]}").isProblem(400, "'king'");
  }

  @Test
  void onlyAnUnexpiredTokenThatTheIssuerSignedForThisAudienceIsAccepted() throws JOSEException {
    assertThat(me(claims(), key).ok())
        .hasToString("{\"name\":\"oidc:dee\",\"roles\":[\"auditor\"]}");
    me(claims().claim("realm", null), key).isProblem(403, "oidc:dee");
    me(claims(), new RSAKeyGenerator(2048).generate()).isProblem(401, "token");
    me(claims().audience("other"), key).isProblem(401, "token");
    me(claims().issuer(issuer.url() + "/other"), key).isProblem(401, "token");
    me(claims().claim("exp", Instant.now().minusSeconds(600).getEpochSecond()), key)
        .isProblem(401, "token");
    me(claims().claim("exp", null), key).isProblem(401, "token");
    api.call(new PlainJWT(claims().build()).serialize(), "GET", "/me", "").isProblem(401, "token");
  }

  @Test
  void theOpenApiDocumentHasEveryRouteAndSwaggerUiComesFromTheJar() {
    JsonNode paths = api.send(api.anonymous("/openapi.json")).ok().get("paths");
    assertThat(routes())
        .filteredOn(route -> route.template().matches("/(api/v1|v2)(?!/openapi).*"))
        .allSatisfy(
            route ->
                assertThat(
                        paths
                            .path(route.template())
                            .path(route.method().toLowerCase(Locale.ROOT))
                            .path("summary")
                            .asText())
                    .as(route.toString())
                    .isNotEmpty());
    assertThat(paths.findValues("parameters"))
        .flatMap(list -> list.findValuesAsText("type"))
        .doesNotContain("object");
    String page = new String(api.raw(api.at("/api/docs")).body(), UTF_8);
    assertThat(
            Pattern.compile("(?:src|href)=\"([^\"]*)\"")
                .matcher(page)
                .results()
                .map(link -> link.group(1)))
        .isNotEmpty()
        .allMatch(link -> link.startsWith("/assets/") && api.raw(api.at(link)).statusCode() == 200);
  }

  @Test
  void readinessNamesTheServerThatDoesNotAnswer() {
    assertThat(api.send(api.anonymous("/health/ready")).ok().get("checks"))
        .hasToString("{\"database\":\"up\",\"store\":\"up\",\"temporal\":\"up\"}");
    Map<String, String> environment = new HashMap<>(api.environment);
    environment.put("ACCRETE_TEMPORAL_NAMESPACE", "absent");
    try (Platform platform = Platform.open(new Settings(environment));
        Server server = Server.start(platform)) {
      Api.Reply reply =
          api.send(HttpRequest.newBuilder(server.url().resolve("/api/v1/health/ready")));
      assertThat(reply.status()).isEqualTo(503);
      assertThat(reply.json().get("checks"))
          .hasToString("{\"database\":\"up\",\"store\":\"up\",\"temporal\":\"down\"}");
    }
  }
}
