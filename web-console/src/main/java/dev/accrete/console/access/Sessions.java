package dev.accrete.console.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.HashCode;
import com.google.common.hash.Hashing;
import com.nimbusds.jose.EncryptionMethod;
import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWEAlgorithm;
import com.nimbusds.jose.JWEHeader;
import com.nimbusds.jose.crypto.DirectDecrypter;
import com.nimbusds.jose.crypto.DirectEncrypter;
import com.nimbusds.jwt.EncryptedJWT;
import com.nimbusds.jwt.JWTClaimsSet;
import dev.accrete.console.http.HttpProblemException;
import io.micronaut.http.HttpHeaders;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.cookie.Cookie;
import io.micronaut.http.cookie.SameSite;
import java.security.MessageDigest;
import java.text.ParseException;
import java.time.Clock;
import java.time.Duration;
import java.util.Optional;

/**
 * The console's cookies and sign-in links. Each is a bearer token, encrypted with its expiry. So
 * any server can open one, and revoking the token ends its sessions.
 */
public final class Sessions {
  private static final Duration LINK_LASTS = Duration.ofMinutes(30);
  private static final Duration COOKIE_LASTS = Duration.ofHours(12);

  private final byte[] cipherKey;
  private final byte[] csrfKey;
  private final String cookieName;
  private final Clock clock;

  public Sessions(String ownersToken, Clock clock) {
    byte[] secret = ownersToken.getBytes(UTF_8);
    this.cipherKey = mac(secret, "session").asBytes();
    this.csrfKey = mac(secret, "csrf").asBytes();
    // Browsers share cookies between ports, and two local stacks differ by port alone.
    this.cookieName = "accrete-" + mac(secret, "name").toString().substring(0, 4);
    this.clock = clock;
  }

  /** Whether a path is a page's. The API takes no cookie, and so needs no CSRF token. */
  public static boolean isPage(String path) {
    return !path.matches("/(api|v2|metrics|assets)(/.*)?");
  }

  public String ticket(String token) {
    return seal(token, "link", LINK_LASTS);
  }

  public Optional<String> tokenIn(String ticket) {
    return open(ticket, "link");
  }

  public Cookie start(HttpRequest<?> request, String token) {
    return cookie(request, seal(token, "cookie", COOKIE_LASTS), COOKIE_LASTS);
  }

  public Cookie end(HttpRequest<?> request) {
    return cookie(request, "", Duration.ZERO);
  }

  /** What this session's forms must carry. Empty without a session. */
  public String csrfToken(HttpRequest<?> request) {
    return sealed(request).map(session -> mac(csrfKey, session).toString()).orElse("");
  }

  /** Guards what has no session to bind a token to: signing in, and a proxy's bearer token. */
  public static void requireSameOrigin(HttpRequest<?> request) {
    // Browsers send the first header only over HTTPS, or to this machine.
    String site = request.getHeaders().get("Sec-Fetch-Site");
    String origin = request.getHeaders().get(HttpHeaders.ORIGIN);
    boolean same =
        site != null
            ? site.equals("same-origin") || site.equals("none")
            : origin == null || origin.endsWith("://" + request.getHeaders().get(HttpHeaders.HOST));
    if (!same) {
      throw new HttpProblemException(403, "This form is from another site, so nothing was changed");
    }
  }

  public void requireCsrfToken(HttpRequest<?> request, String sent) {
    requireSameOrigin(request);
    if (sealed(request).isPresent()
        && !MessageDigest.isEqual(csrfToken(request).getBytes(UTF_8), sent.getBytes(UTF_8))) {
      throw new HttpProblemException(
          403,
          "This form is from another session or another site, so nothing was changed. Reload the page");
    }
  }

  Optional<String> findToken(HttpRequest<?> request) {
    return isPage(request.getPath())
        ? sealed(request).flatMap(session -> open(session, "cookie"))
        : Optional.empty();
  }

  private Optional<String> sealed(HttpRequest<?> request) {
    return request.getCookies().findCookie(cookieName).map(Cookie::getValue);
  }

  private Cookie cookie(HttpRequest<?> request, String value, Duration lasts) {
    boolean https =
        request.isSecure() || "https".equals(request.getHeaders().get("X-Forwarded-Proto"));
    return Cookie.of(cookieName, value)
        .path("/")
        .httpOnly(true)
        .secure(https)
        .sameSite(SameSite.Lax)
        .maxAge(lasts);
  }

  private String seal(String token, String use, Duration lasts) {
    EncryptedJWT sealed =
        new EncryptedJWT(
            new JWEHeader(JWEAlgorithm.DIR, EncryptionMethod.A256GCM),
            new JWTClaimsSet.Builder()
                .claim(use, token)
                .claim("until", clock.instant().plus(lasts).getEpochSecond())
                .build());
    try {
      sealed.encrypt(new DirectEncrypter(cipherKey));
    } catch (JOSEException e) {
      throw new IllegalStateException(e);
    }
    return sealed.serialize();
  }

  private Optional<String> open(String text, String use) {
    try {
      EncryptedJWT sealed = EncryptedJWT.parse(text);
      sealed.decrypt(new DirectDecrypter(cipherKey));
      JWTClaimsSet claims = sealed.getJWTClaimsSet();
      return Optional.ofNullable(
          claims.getLongClaim("until") > clock.instant().getEpochSecond()
              ? claims.getStringClaim(use)
              : null);
    } catch (ParseException | JOSEException notOurs) {
      return Optional.empty();
    }
  }

  private static HashCode mac(byte[] key, String text) {
    return Hashing.hmacSha256(key).hashString(text, UTF_8);
  }
}
