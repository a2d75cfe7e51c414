package dev.accrete.registry.token;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import dev.accrete.registry.audit.AuditAction;
import dev.accrete.registry.audit.InstallationLog;
import dev.accrete.registry.error.NotFoundException;
import dev.accrete.registry.jdbc.Columns;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.model.Author;
import dev.accrete.registry.model.Page;
import java.security.SecureRandom;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jdbi.v3.core.mapper.Nested;
import org.jspecify.annotations.Nullable;

/** API tokens. Only a hash of each is stored; 256 random bits need no salt. */
public final class TokenRepository {
  /**
   * {@code name} is its holder's, in the audit log. One holder may have several. {@code models} are
   * the patterns that its roles apply to, or null for all.
   */
  public record Token(
      UUID id,
      String name,
      List<String> roles,
      @Nullable List<String> models,
      String createdBy,
      Instant createdAt,
      @Nullable Instant expiresAt,
      @Nullable String revokedBy,
      @Nullable Instant revokedAt) {}

  /** The only time that the secret is seen. */
  public record Issued(UUID id, String name, List<String> roles, String token) {
    @Override
    public String toString() {
      return "token " + id;
    }
  }

  /** Lets scanners of source code know a leaked token. */
  public static final String PREFIX = "acr_";

  private static final SecureRandom RANDOM = new SecureRandom();

  private final Database database;
  private final InstallationLog log;

  public TokenRepository(Database database) {
    this.database = database;
    this.log = new InstallationLog(database);
  }

  public Issued issue(
      String name,
      List<String> roles,
      @Nullable List<String> models,
      @Nullable Instant expiresAt,
      String issuer) {
    byte[] bits = new byte[32];
    RANDOM.nextBytes(bits);
    Issued issued =
        new Issued(UUID.randomUUID(), name, roles, PREFIX + HexFormat.of().formatHex(bits));
    String sql =
        "INSERT INTO tokens (id, name, hash, roles, models, expires_at, created_by, created_at) VALUES (?, ?, ?, ?::jsonb, ?::jsonb, ?::timestamptz, ?, ?)";
    database.useTransaction(
        h -> {
          log.lock(h);
          h.execute(
              sql,
              issued.id(),
              name,
              hash(issued.token()),
              Columns.json(roles),
              models == null ? null : Columns.json(models),
              expiresAt,
              issuer,
              database.now());
          log.appendToken(h, new Author(issuer, null), AuditAction.TOKEN_ISSUED, issued.id());
        });
    return issued;
  }

  /** The token with this secret, unless it was revoked or has expired. */
  public Optional<Token> valid(String secret) {
    String sql =
        "SELECT * FROM tokens WHERE hash = ? AND revoked_at IS NULL AND coalesce(expires_at > ?, true)";
    return database.find(Token.class, sql, hash(secret), database.now());
  }

  public Token revoke(UUID id, String revoker) {
    return database.inTransaction(
        h -> {
          log.lock(h);
          if (h.execute(
                  "UPDATE tokens SET revoked_by = ?, revoked_at = ? WHERE id = ? AND revoked_at IS NULL",
                  revoker,
                  database.now(),
                  id)
              == 1) {
            log.appendToken(h, new Author(revoker, null), AuditAction.TOKEN_REVOKED, id);
          }
          return h.select("SELECT * FROM tokens WHERE id = ?", id)
              .mapTo(Token.class)
              .findOne()
              .orElseThrow(() -> new NotFoundException("There is no token " + id));
        });
  }

  /** Oldest first, with the revoked ones. */
  public Page<Token> list(long after, int limit) {
    record Row(long position, @Nested Token token) {}
    String sql = "SELECT * FROM tokens WHERE position > ? ORDER BY position";
    return database.page(Row.class, Row::position, limit, sql, after).map(Row::token);
  }

  private static String hash(String secret) {
    return Hashing.sha256().hashString(secret, UTF_8).toString();
  }
}
