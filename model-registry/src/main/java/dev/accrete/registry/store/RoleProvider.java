package dev.accrete.registry.store;

import io.minio.credentials.Credentials;
import io.minio.credentials.IamAwsProvider;
import io.minio.credentials.Provider;
import java.security.ProviderException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import okhttp3.OkHttpClient;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A role's credentials, renewed well before they expire. The client's own provider leaves ten
 * seconds, which a slow clock or one failed call would use up.
 */
final class RoleProvider implements Provider {
  private static final Logger LOG = LoggerFactory.getLogger(RoleProvider.class);
  private static final Duration EARLY = Duration.ofMinutes(5);
  private static final Duration REST = Duration.ofSeconds(10);

  private final S3Credentials.Role role;
  private final OkHttpClient http;
  private final InstantSource clock;
  private @Nullable Credentials held;
  private Instant asked = Instant.MIN;

  RoleProvider(S3Credentials.Role role, OkHttpClient http, InstantSource clock) {
    this.role = role;
    this.http = http.newBuilder().callTimeout(Duration.ofSeconds(10)).build();
    this.clock = clock;
  }

  @Override
  public synchronized Credentials fetch() {
    Instant now = clock.instant();
    Credentials valid = held != null && lastsUntil(held, now) ? held : null;
    if (valid != null && (lastsUntil(valid, now.plus(EARLY)) || now.isBefore(asked.plus(REST)))) {
      return valid;
    }
    try {
      held =
          new IamAwsProvider(role.endpoint(), http) {
            @Override
            protected @Nullable String getProperty(String name) {
              return role.variables().get(name);
            }
          }.fetch();
      return held;
    } catch (ProviderException e) {
      if (valid == null) {
        throw e;
      }
      LOG.warn("The role's credentials were not renewed yet: {}", e.getMessage());
      return valid;
    } finally {
      asked = clock.instant();
    }
  }

  private static boolean lastsUntil(Credentials credentials, Instant time) {
    return credentials.expiration() == null || credentials.expiration().toInstant().isAfter(time);
  }
}
