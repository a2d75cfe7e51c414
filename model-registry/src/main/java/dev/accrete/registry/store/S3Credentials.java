package dev.accrete.registry.store;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Where a client's credentials come from. There is no chain that tries one place after another, so
 * a metadata address is asked only if the user chose it.
 */
public sealed interface S3Credentials {
  record Keys(String accessKey, String secretKey, @Nullable String sessionToken)
      implements S3Credentials {
    @Override
    public String toString() {
      return accessKey;
    }
  }

  /**
   * Temporary credentials, which are renewed.
   *
   * @param variables those of AWS's variables that describe a web identity or a container's
   *     endpoint. With none, the role is the instance's
   * @param endpoint in place of AWS's own STS or metadata address
   */
  record Role(Map<String, String> variables, @Nullable String endpoint) implements S3Credentials {
    @Override
    public String toString() {
      return "a role";
    }
  }
}
