package dev.accrete.console.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import dev.accrete.registry.token.TokenRepository;
import java.security.MessageDigest;
import java.util.List;
import java.util.Optional;

/**
 * Tells who holds a bearer token: the owner, a holder of a stored token, or an issuer's subject.
 */
public final class TokenAuthenticator {
  public static final String OWNER = "owner";

  private final byte[] ownersDigest;
  private final TokenRepository tokens;
  private final Optional<OidcIssuer> issuer;

  public TokenAuthenticator(
      String ownersToken, TokenRepository tokens, Optional<OidcIssuer> issuer) {
    this.ownersDigest = digest(ownersToken);
    this.tokens = tokens;
    this.issuer = issuer;
  }

  /** May wait for the database or the issuer. */
  public Optional<Caller> holding(String token) {
    return owner(token)
        .or(
            () ->
                token.startsWith(TokenRepository.PREFIX)
                    ? tokens.valid(token).map(stored -> new Caller(stored.name(), stored.roles()))
                    : issuer.flatMap(trusted -> trusted.subjectOf(token)));
  }

  /** Compares digests in constant time, so that timing tells neither the token nor its length. */
  Optional<Caller> owner(String token) {
    return MessageDigest.isEqual(ownersDigest, digest(token))
        ? Optional.of(new Caller(OWNER, List.of(Role.ADMIN.word())))
        : Optional.empty();
  }

  private static byte[] digest(String text) {
    return Hashing.sha256().hashString(text, UTF_8).asBytes();
  }
}
