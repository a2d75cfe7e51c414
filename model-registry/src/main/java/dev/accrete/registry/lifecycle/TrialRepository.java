package dev.accrete.registry.lifecycle;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.accrete.registry.audit.AuditLog;
import dev.accrete.registry.error.ConflictException;
import dev.accrete.registry.error.NotFoundException;
import dev.accrete.registry.jdbc.Columns;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.model.Author;
import dev.accrete.registry.model.NamedConstant;
import dev.accrete.registry.model.Page;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jdbi.v3.core.Handle;
import org.jspecify.annotations.Nullable;

/**
 * Canaries and shadows. Each holds a candidate against the version that was live at its start, so
 * any move of {@code live} ends it.
 */
public final class TrialRepository {
  public enum Kind implements NamedConstant {
    /** The candidate answers a share of the images. */
    CANARY,
    /** The candidate sees a copy of a share of the images. */
    SHADOW
  }

  /**
   * A candidate's record against the live version.
   *
   * @param number that of the audit event that started it
   * @param skipped images that were not compared, because the server was busy or failed
   */
  public record Trial(
      long number,
      Kind kind,
      int version,
      double share,
      Instant startedAt,
      @Nullable Instant endedAt,
      long compared,
      long disagreements,
      long skipped) {
    /** The share of the compared images that got different labels. */
    @JsonProperty
    public @Nullable Double disagreement() {
      return compared == 0 ? null : (double) disagreements / compared;
    }
  }

  private final Database database;

  public TrialRepository(Database database) {
    this.database = database;
  }

  /** Starts a trial in place of any of its kind. A shadow answers nobody, so needs no verdict. */
  public Trial start(
      String name,
      Kind kind,
      int version,
      double share,
      @Nullable Integer expected,
      boolean override,
      Author author) {
    return database.inTransaction(
        h -> {
          ModelRepository.Locked model = ModelRepository.lock(h, name);
          VersionRepository.get(h, name, version);
          AliasRepository.expect(h, model, expected);
          if (AliasRepository.requireLive(h, model) == version) {
            throw new ConflictException(
                "Version %d of '%s' is live, so it cannot be the %s"
                    .formatted(version, name, kind.word()));
          }
          Instant now = database.now();
          if (kind == Kind.CANARY) {
            VerdictRepository.admit(h, model, version, kind.word(), override, author, now);
          } else {
            RetentionRepository.requireKept(h, name, version);
          }
          end(h, model, kind, author, now);
          long event =
              AuditLog.append(
                  h,
                  model,
                  now,
                  author,
                  kind.word() + ".started",
                  Map.of("version", version, "share", share));
          return h.select(
                  "INSERT INTO trials (model_id, event, kind, version, share, started_at) VALUES (?, ?, ?, ?, ?, ?) RETURNING *",
                  model.id(),
                  event,
                  kind.word(),
                  version,
                  share,
                  now)
              .map((row, context) -> read(row))
              .one();
        });
  }

  public Trial end(String name, Kind kind, Author author) {
    return database.inTransaction(
        h ->
            end(h, ModelRepository.lock(h, name), kind, author, database.now())
                .orElseThrow(
                    () -> new NotFoundException("Model '" + name + "' has no " + kind.word())));
  }

  public List<Trial> running(String model) {
    return database.call(
        h ->
            h.select(
                    "SELECT t.* FROM trials t JOIN models m ON m.id = t.model_id WHERE m.name = ? AND ended_at IS NULL ORDER BY kind",
                    model)
                .map((row, context) -> read(row))
                .list());
  }

  /** Oldest first. */
  public Page<Trial> list(String model, long after, int limit) {
    return database.call(
        h ->
            Page.of(
                h.select(
                        "SELECT * FROM trials WHERE model_id = ? AND event > ? ORDER BY event LIMIT ?",
                        ModelRepository.id(h, model),
                        after,
                        limit + 1)
                    .map((row, context) -> read(row))
                    .list(),
                limit,
                Trial::number));
  }

  /** Adds to a trial's counts. */
  public void tally(String model, long trial, long compared, long disagreements, long skipped) {
    database.useTransaction(
        h ->
            h.execute(
                """
        UPDATE trials SET compared = compared + ?, disagreements = disagreements + ?, skipped = skipped + ?
        WHERE model_id = ? AND event = ?
        """,
                compared,
                disagreements,
                skipped,
                ModelRepository.id(h, model),
                trial));
  }

  static void endAll(Handle h, ModelRepository.Locked model, Author author, Instant now) {
    for (Kind kind : Kind.values()) {
      end(h, model, kind, author, now);
    }
  }

  /** Ends a version's canary, which only an override can have started on a version now refused. */
  static void endCanaryOf(
      Handle h, ModelRepository.Locked model, int version, Author author, Instant now) {
    if (h.select(
            "SELECT 1 FROM trials WHERE model_id = ? AND kind = 'canary' AND version = ? AND ended_at IS NULL",
            model.id(),
            version)
        .mapTo(int.class)
        .findOne()
        .isPresent()) {
      end(h, model, Kind.CANARY, author, now);
    }
  }

  private static Optional<Trial> end(
      Handle h, ModelRepository.Locked model, Kind kind, Author author, Instant now) {
    Optional<Trial> ended =
        h.select(
                "UPDATE trials SET ended_at = ? WHERE model_id = ? AND kind = ? AND ended_at IS NULL RETURNING *",
                now,
                model.id(),
                kind.word())
            .map((row, context) -> read(row))
            .findOne();
    ended.ifPresent(
        trial ->
            AuditLog.append(
                h,
                model,
                now,
                author,
                kind.word() + ".ended",
                Map.of(
                    "version",
                    trial.version(),
                    "compared",
                    trial.compared(),
                    "disagreements",
                    trial.disagreements())));
    return ended;
  }

  private static Trial read(ResultSet row) throws SQLException {
    return new Trial(
        row.getLong("event"),
        Columns.constant(Kind.class, row.getString("kind")),
        row.getInt("version"),
        row.getDouble("share"),
        Columns.instant(row, "started_at"),
        Columns.instantOrNull(row, "ended_at"),
        row.getLong("compared"),
        row.getLong("disagreements"),
        row.getLong("skipped"));
  }
}
