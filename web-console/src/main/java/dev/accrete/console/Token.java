package dev.accrete.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import java.security.MessageDigest;
import org.jspecify.annotations.Nullable;

/** The bearer token that the server accepts. */
final class Token {
  /** Who holds it, in the audit log and in predictions. */
  static final String HOLDER = "owner";

  private static final String SCHEME = "Bearer ";

  private final byte[] digest;

  Token(String secret) {
    digest = digest(secret);
  }

  /** Compares digests in constant time, so that timing tells neither the token nor its length. */
  boolean isIn(@Nullable String authorization) {
    return authorization != null
        && authorization.regionMatches(true, 0, SCHEME, 0, SCHEME.length())
        && MessageDigest.isEqual(digest, digest(authorization.substring(SCHEME.length()).strip()));
  }

  private static byte[] digest(String text) {
    return Hashing.sha256().hashString(text, UTF_8).asBytes();
  }
}
