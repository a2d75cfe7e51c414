package dev.accrete.registry;

import java.time.Clock;
import org.jdbi.v3.core.Jdbi;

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

  public Outcomes outcomes() {
    return new Outcomes(database);
  }

  public Policies policies() {
    return new Policies(database);
  }

  public Verdicts verdicts() {
    return new Verdicts(database);
  }

  public Trials trials() {
    return new Trials(database);
  }

  public History history() {
    return new History(database);
  }

  public Schedules schedules() {
    return new Schedules(database);
  }

  public PredictionSearch search() {
    return new PredictionSearch(database);
  }

  public TrueLabels trueLabels() {
    return new TrueLabels(database);
  }

  public Seals seals() {
    return new Seals(database);
  }

  public ChainCheck chainCheck() {
    return new ChainCheck(database);
  }

  public Removals removals() {
    return new Removals(database);
  }

  public ArtifactWrites artifactWrites() {
    return new ArtifactWrites(database);
  }

  public Dumps dumps() {
    return new Dumps(database);
  }

  public Tokens tokens() {
    return new Tokens(database);
  }

  public Deliveries deliveries() {
    return new Deliveries(database);
  }

  /** How a database is set up. */
  public record Survey(
      String version, boolean tls, boolean durable, boolean unicode, boolean mayCreate) {}

  /** Looks at a database without migrating it. */
  public static Survey survey(String url, String user, String password) {
    return Jdbi.create(url, user, password)
        .withHandle(
            h ->
                h.select(
                        """
            SELECT current_setting('server_version'),
              (SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()),
              current_setting('fsync') = 'on', current_setting('server_encoding') = 'UTF8',
              has_schema_privilege(current_schema, 'CREATE')
            """)
                    .map(
                        (row, context) ->
                            new Survey(
                                row.getString(1),
                                row.getBoolean(2),
                                row.getBoolean(3),
                                row.getBoolean(4),
                                row.getBoolean(5)))
                    .one());
  }

  /** Throws {@link UnavailableException} unless the database answers. */
  public void ping() {
    database.call(h -> h.select("SELECT 1").mapTo(int.class).one());
  }

  @Override
  public void close() {
    database.close();
  }
}
