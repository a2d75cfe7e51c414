package dev.accrete.db;

import javax.sql.DataSource;
import org.flywaydb.core.Flyway;

/** The registry's tables. A migration that has been released is never edited. */
public final class Schema {
  private Schema() {}

  /** Applies what is missing. Processes that start together take turns on a database lock. */
  public static void migrate(DataSource database) {
    Flyway.configure(Schema.class.getClassLoader())
        .dataSource(database)
        .locations("classpath:dev/accrete/db")
        .failOnMissingLocations(true)
        .load()
        .migrate();
  }
}
