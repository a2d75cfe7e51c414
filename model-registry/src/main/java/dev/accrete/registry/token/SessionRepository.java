package dev.accrete.registry.token;

import dev.accrete.registry.jdbc.Database;
import java.time.Instant;
import java.util.Optional;

/** The console's sessions. Their content is encrypted by the server, and is in no backup. */
public final class SessionRepository {
  private final Database database;

  public SessionRepository(Database database) {
    this.database = database;
  }

  /** Also drops the sessions that have expired. */
  public void start(String hash, String content, Instant expiresAt) {
    database.execute("DELETE FROM sessions WHERE expires_at <= ?", database.now());
    database.execute("INSERT INTO sessions VALUES (?, ?, ?)", hash, content, expiresAt);
  }

  public Optional<String> content(String hash) {
    return database.find(String.class, "SELECT content FROM sessions WHERE hash = ?", hash);
  }

  public void end(String hash) {
    database.execute("DELETE FROM sessions WHERE hash = ?", hash);
  }
}
