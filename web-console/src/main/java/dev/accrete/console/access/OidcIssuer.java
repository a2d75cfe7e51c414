package dev.accrete.console.access;

import com.google.common.base.Splitter;
import com.google.common.base.Suppliers;
import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.KeySourceException;
import com.nimbusds.jose.jwk.source.JWKSourceBuilder;
import com.nimbusds.jose.jwk.source.RateLimitReachedException;
import com.nimbusds.jose.proc.BadJOSEException;
import com.nimbusds.jose.proc.DefaultJOSEObjectTypeVerifier;
import com.nimbusds.jose.proc.JWSVerificationKeySelector;
import com.nimbusds.jose.proc.SecurityContext;
import com.nimbusds.jose.util.DefaultResourceRetriever;
import com.nimbusds.jose.util.JSONObjectUtils;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import com.nimbusds.jwt.proc.DefaultJWTClaimsVerifier;
import com.nimbusds.jwt.proc.DefaultJWTProcessor;
import dev.accrete.console.http.InputValidation;
import dev.accrete.platform.config.Setting;
import dev.accrete.platform.config.Settings;
import dev.accrete.registry.error.UnavailableException;
import java.io.IOException;
import java.net.URI;
import java.text.ParseException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * An OpenID Connect provider whose signed tokens are accepted. Its keys are fetched at first use.
 */
public final class OidcIssuer {
  private static final Logger LOG = LoggerFactory.getLogger(OidcIssuer.class);

  /** Keeps a subject apart from a stored token's holder, whose name has no colon. */
  private static final String NAME_PREFIX = "oidc:";

  private static final int PATIENCE_MILLIS = 5_000;
  private static final int REST_MILLIS = 2_000;
  private static final int LARGEST_DOCUMENT = 1 << 20;

  private final String issuer;
  private final String audience;
  private final String nameClaim;
  private final String rolesClaim;
  private final Supplier<DefaultJWTProcessor<SecurityContext>> processor =
      Suppliers.memoize(this::discoverOrRest);
  private @Nullable UnavailableException lastFailure;
  private long failedAt;

  private OidcIssuer(URI issuer, Settings settings) {
    this.issuer = issuer.toString();
    this.audience = settings.get(Setting.OIDC_AUDIENCE);
    this.nameClaim = settings.get(Setting.OIDC_NAME_CLAIM);
    this.rolesClaim = settings.get(Setting.OIDC_ROLES_CLAIM);
  }

  public static Optional<OidcIssuer> from(Settings settings) {
    return settings.find(Setting.OIDC_ISSUER).map(url -> new OidcIssuer(url, settings));
  }

  Optional<Caller> subjectOf(String token) {
    try {
      SignedJWT signed = SignedJWT.parse(token);
      JWTClaimsSet claims = processor.get().process(signed, null);
      String name = InputValidation.printable(String.valueOf(claims.getClaim(nameClaim)));
      return Optional.of(new Caller(NAME_PREFIX + name, roles(claims)));
    } catch (RateLimitReachedException unknownKeyAgain) {
      return Optional.empty();
    } catch (KeySourceException e) {
      throw new UnavailableException("The OIDC issuer", e);
    } catch (ParseException | BadJOSEException | JOSEException e) {
      LOG.debug("A token was refused: {}", e.getMessage());
      return Optional.empty();
    }
  }

  /** The claim's name may itself hold dots, or lead by them into an object. */
  private List<String> roles(JWTClaimsSet claims) {
    Object value = claims.getClaim(rolesClaim);
    if (value == null) {
      value = claims.getClaims();
      for (String name : Splitter.on('.').split(rolesClaim)) {
        value = value instanceof Map<?, ?> object ? object.get(name) : null;
      }
    }
    List<?> words =
        value instanceof List<?> list ? list : Splitter.on(' ').splitToList(String.valueOf(value));
    return Stream.of(Role.values()).map(Role::word).filter(words::contains).toList();
  }

  /** Callers take turns here, so those who waited behind a failure are not made to repeat it. */
  private DefaultJWTProcessor<SecurityContext> discoverOrRest() {
    if (lastFailure != null
        && System.nanoTime() - failedAt < TimeUnit.MILLISECONDS.toNanos(REST_MILLIS)) {
      throw lastFailure;
    }
    try {
      return discover();
    } catch (UnavailableException e) {
      lastFailure = e;
      failedAt = System.nanoTime();
      throw e;
    }
  }

  private DefaultJWTProcessor<SecurityContext> discover() {
    DefaultResourceRetriever http =
        new DefaultResourceRetriever(PATIENCE_MILLIS, PATIENCE_MILLIS, LARGEST_DOCUMENT);
    DefaultJWTProcessor<SecurityContext> made = new DefaultJWTProcessor<>();
    try {
      URI document =
          URI.create(issuer.replaceFirst("/$", "") + "/.well-known/openid-configuration");
      URI keys =
          JSONObjectUtils.getURI(
              JSONObjectUtils.parse(http.retrieveResource(document.toURL()).getContent()),
              "jwks_uri");
      if (keys == null) {
        throw new IOException("its configuration has no jwks_uri");
      }
      made.setJWSKeySelector(
          new JWSVerificationKeySelector<>(
              JWSAlgorithm.Family.SIGNATURE,
              JWKSourceBuilder.create(keys.toURL(), http).refreshAheadCache(false).build()));
    } catch (IOException | ParseException e) {
      throw new UnavailableException("The OIDC issuer", e);
    }
    made.setJWSTypeVerifier(
        new DefaultJOSEObjectTypeVerifier<>(
            JOSEObjectType.JWT, new JOSEObjectType("at+jwt"), null));
    made.setJWTClaimsSetVerifier(
        new DefaultJWTClaimsVerifier<>(
            audience,
            new JWTClaimsSet.Builder().issuer(issuer).build(),
            new HashSet<>(List.of("exp", nameClaim))));
    return made;
  }
}
