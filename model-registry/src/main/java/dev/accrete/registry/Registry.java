package dev.accrete.registry;

import java.time.Clock;

/** The record of what exists and what happened, in PostgreSQL. Thread-safe. */
public final class Registry implements AutoCloseable {
  private final Database database;

  private Registry(Database database) {
    this.database = database;
  }

  /** Connects, and brings the schema up to date. */
  public static Registry open(String url, String user, String password, Clock clock) {
    return new Registry(new Database(url, user, password, clock));
  }

  public Models models() {
    return new Models(database);
  }

  public Versions versions() {
    return new Versions(database);
  }

  public Aliases aliases() {
    return new Aliases(database);
  }

  public Rollouts rollouts() {
    return new Rollouts(database);
  }

  public StepLog steps() {
    return new StepLog(database);
  }

  public Predictions predictions() {
    return new Predictions(database);
  }

  public AuditLog audit() {
    return new AuditLog(database);
  }

  @Override
  public void close() {
    database.close();
  }
}
