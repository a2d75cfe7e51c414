package dev.accrete.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.common.collect.Iterables;
import com.google.common.hash.Hashing;
import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.PlainJWT;
import com.nimbusds.jwt.SignedJWT;
import dev.accrete.console.access.OidcIssuer;
import dev.accrete.console.testing.Api;
import dev.accrete.console.testing.CapturedLog;
import dev.accrete.console.testing.Receiver;
import dev.accrete.platform.config.Settings;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import okhttp3.HttpUrl;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Against an issuer that the test scripts. {@link KeycloakTest} has a real one. */
class OidcTest {
  private static final String DISCOVERY = "/.well-known/openid-configuration";

  @TempDir static Path folder;
  private static Api api;
  private static Receiver issuer;
  private static RSAKey key;

  @BeforeAll
  static void start() throws JOSEException {
    issuer = new Receiver();
    key = new RSAKeyGenerator(2048).keyID("one").generate();
    issuer.documents.put(
        DISCOVERY,
        "{\"issuer\":\"U\",\"jwks_uri\":\"U/keys\",\"authorization_endpoint\":\"U/auth\",\"token_endpoint\":\"U/token\"}"
            .replace("U", issuer.url()));
    issuer.documents.put("/keys", new JWKSet(key).toString());
    api =
        new Api(
            folder,
            Map.of(
                "ACCRETE_OIDC_ISSUER",
                issuer.url(),
                "ACCRETE_OIDC_AUDIENCE",
                "accrete",
                "ACCRETE_OIDC_CLIENT_ID",
                "console",
                "ACCRETE_OIDC_ROLES_CLAIM",
                "realm.roles"));
  }

  @AfterAll
  static void stop() {
    api.close();
    issuer.close();
  }

  private static JWTClaimsSet.Builder claims(String... roles) {
    return new JWTClaimsSet.Builder()
        .issuer(issuer.url())
        .audience("accrete")
        .subject("dee")
        .claim("iat", Instant.now().getEpochSecond())
        .claim("exp", Instant.now().plusSeconds(600).getEpochSecond())
        .claim(
            "realm",
            Map.of(
                "roles",
                roles.length == 0 ? List.of("auditor", "staff", "Admin") : List.of(roles)));
  }

  private static String signed(JWTClaimsSet.Builder claims, RSAKey signer, String type)
      throws JOSEException {
    SignedJWT token =
        new SignedJWT(
            new JWSHeader.Builder(JWSAlgorithm.RS256)
                .keyID(signer.getKeyID())
                .type(new JOSEObjectType(type))
                .build(),
            claims.build());
    token.sign(new RSASSASigner(signer));
    return token.serialize();
  }

  private static Api.Reply me(JWTClaimsSet.Builder claims) throws JOSEException {
    return me(signed(claims, key, "JWT"));
  }

  private static Api.Reply me(String token) {
    return api.call(token, "GET", "/me", "");
  }

  @Test
  void onlyAnUnexpiredTokenThatTheIssuerSignedForThisAudienceIsAccepted() throws JOSEException {
    assertThat(me(claims()).ok()).hasToString("{\"name\":\"oidc:dee\",\"roles\":[\"auditor\"]}");
    me(claims().claim("realm", null)).isProblem(403, "oidc:dee");
    me(signed(claims(), new RSAKeyGenerator(2048).keyID("one").generate(), "JWT"))
        .isProblem(401, "token");
    me(claims().issuer(issuer.url() + "/other")).isProblem(401, "token");
    me(claims().claim("exp", Instant.now().minusSeconds(600).getEpochSecond()))
        .isProblem(401, "token");
    me(claims().claim("exp", null)).isProblem(401, "token");
    me(new PlainJWT(claims().build()).serialize()).isProblem(401, "token");
  }

  @Test
  void theLogSaysWhyATokenWasRefused() throws JOSEException {
    String token = signed(claims().audience("account"), key, "JWT");
    try (CapturedLog log = new CapturedLog()) {
      await()
          .until(() -> me(token).status() == 401 && log.text().contains("its audience 'account'"));
      assertThat(log.text()).contains("'accrete'").doesNotContain(token);
    }
  }

  @Test
  void accessTokensPassAndIdTokensDoNot() throws JOSEException {
    me(signed(claims(), key, "application/at+jwt")).ok();
    me(signed(claims(), key, "at+jwt")).ok();
    me(claims().claim("at_hash", "h").claim("client_id", "c")).isProblem(401, "token");
    me(claims().claim("typ", "Bearer").claim("nonce", "n")).ok();
    for (Map.Entry<String, String> mark :
        Map.of("nonce", "n", "at_hash", "h", "typ", "ID", "token_use", "id").entrySet()) {
      me(claims().claim(mark.getKey(), mark.getValue())).isProblem(401, "token");
    }
  }

  @Test
  void aTokenOfTwelveKilobytesCallsTheApiAndSignsIn() throws JOSEException {
    String token = signed(claims().claim("groups", "g".repeat(9_000)), key, "JWT");
    assertThat(token).hasSizeGreaterThan(12_000);
    me(token).ok();
    String cookie = api.signIn(token);
    assertThat(cookie).hasSizeLessThan(300);
    assertThat(page("/", cookie).statusCode()).isEqualTo(200);
    assertThat(
            api.raw(
                    HttpRequest.newBuilder(api.url().resolve("/sign-in"))
                        .POST(HttpRequest.BodyPublishers.ofString("token=" + token)))
                .statusCode())
        .isEqualTo(303);
  }

  @Test
  void aRoleOnOneModelLendsNothingToAnother() throws JOSEException {
    api.post("/models", "{\"name\":\"sea\"}").ok();
    String token = signed(claims("operator", "admin:land"), key, "JWT");
    api.call(token, "PUT", "/models/sea/policy", "{}").isProblem(403, "to 'sea': admin");
    api.call(
            token,
            "POST",
            "/models/sea/promote",
            "{\"version\":1,\"override\":true,\"reason\":\"r\"}")
        .isProblem(403, "Only an admin");
    api.call(token, "GET", "/tokens", "").isProblem(403, "for all models");
  }

  @Test
  void whileTheKeysAreOutOfReachKnownOnesServeAndOthersAreAnOutage() throws JOSEException {
    RSAKey next = new RSAKeyGenerator(2048).keyID("two").generate();
    String rotated = signed(claims(), next, "JWT");
    me(claims()).ok();
    issuer.failures.set(Integer.MAX_VALUE);
    try {
      await().until(() -> me(rotated).status() == 503);
      for (int again = 0; again < 10; again++) {
        me(rotated).isProblem(503, "keys cannot be fetched");
      }
      me(claims()).ok();
    } finally {
      issuer.documents.put("/keys", new JWKSet(List.of(key, next)).toString());
      issuer.failures.set(0);
    }
    await().until(() -> me(rotated).status() == 200);
  }

  @Test
  void anIssuerThatCallsItselfOtherwiseIsNamed() {
    OidcIssuer slashed =
        OidcIssuer.from(new Settings(Map.of("ACCRETE_OIDC_ISSUER", issuer.url() + "/")))
            .orElseThrow();
    assertThatThrownBy(slashed::countKeys)
        .hasMessageContainingAll("calls itself '" + issuer.url() + "'", "trailing slash");
  }

  @Test
  void aSignInNeedsItsOwnStateAndNonceAndProvesItsCode() throws JOSEException {
    HttpResponse<byte[]> leaving = page("/sign-in/issuer?next=/rollouts", "none=");
    String cookie = leaving.headers().firstValue("Set-Cookie").orElseThrow();
    HttpUrl asked = HttpUrl.get(leaving.headers().firstValue("Location").orElseThrow());
    String callback = "/sign-in/callback?code=c&state=" + asked.queryParameter("state");
    JWTClaimsSet.Builder identity = claims().audience("console");

    answerWith(identity.claim("nonce", "another"));
    assertThat(new String(page(callback, cookie).body(), UTF_8)).contains("ID token is not valid");
    answerWith(identity.claim("nonce", asked.queryParameter("nonce")));
    assertThat(page(callback + "x", cookie).statusCode()).isEqualTo(401);
    assertThat(page(callback, "none=").statusCode()).isEqualTo(401);
    HttpResponse<byte[]> back = page(callback, cookie);

    assertThat(back.headers().firstValue("Location")).contains("/rollouts");
    String session =
        back.headers().allValues("Set-Cookie").stream()
            .filter(set -> !set.contains("sign-in"))
            .findFirst()
            .orElseThrow();
    assertThat(new String(page("/", session).body(), UTF_8)).contains("oidc:dee");
    String verifier =
        HttpUrl.get(
                "http://x/?"
                    + Iterables.getLast(
                            issuer.accepted.stream()
                                .filter(sent -> sent.path().equals("/token"))
                                .toList())
                        .body())
            .queryParameter("code_verifier");
    assertThat(asked.queryParameter("code_challenge"))
        .isEqualTo(
            Base64.getUrlEncoder()
                .withoutPadding()
                .encodeToString(Hashing.sha256().hashString(verifier, UTF_8).asBytes()));
    answerWith(identity.claim("realm", Map.of("roles", List.of("staff"))));
    assertThat(new String(page(callback, cookie).body(), UTF_8)).contains("no role here", "staff");
  }

  private static void answerWith(JWTClaimsSet.Builder identity) throws JOSEException {
    issuer.documents.put(
        "/token",
        "{\"token_type\":\"Bearer\",\"access_token\":\"opaque\",\"id_token\":\""
            + signed(identity, key, "JWT")
            + "\"}");
  }

  private static HttpResponse<byte[]> page(String path, String setCookie) {
    return api.raw(
        HttpRequest.newBuilder(api.url().resolve(path))
            .header("Cookie", setCookie.replaceFirst(";.*", "")));
  }
}
