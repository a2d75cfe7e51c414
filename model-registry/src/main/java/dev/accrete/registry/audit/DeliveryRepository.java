package dev.accrete.registry.audit;

import dev.accrete.registry.jdbc.Database;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * How far each receiver has come in each model's audit chain. The chain is the outbox, so an event
 * is sent if and only if its change was committed.
 */
public final class DeliveryRepository {
  /** Events of one model, in order, that one worker has leased for a minute. */
  public record Lease(String sink, String model, int failures, List<AuditLog.Event> events) {}

  private static final int EVENTS_PER_LEASE = 100;

  private final Database database;

  public DeliveryRepository(Database database) {
    this.database = database;
  }

  /** Notes a receiver. It gets the events from its first mention on. */
  public void subscribe(String sink) {
    String sql = "INSERT INTO sinks (name, since) VALUES (?, ?) ON CONFLICT DO NOTHING";
    database.execute(sql, sink, database.now());
  }

  /** Leases the next events of a model that has some, and that no other worker is sending. */
  public Optional<Lease> lease(String sink) {
    record Leased(long modelId, String model, long event, int failures) {}
    String addNewModels =
        """
        INSERT INTO deliveries (sink, model_id, event)
        SELECT s.name, m.id, (SELECT coalesce(max(number), 0) FROM audit_events WHERE model_id = m.id AND at < s.since)
        FROM sinks s, models m
        WHERE s.name = ? AND NOT EXISTS (SELECT FROM deliveries WHERE sink = s.name AND model_id = m.id)
        ON CONFLICT DO NOTHING
        """;
    String leaseOne =
        """
        UPDATE deliveries SET free_at = now() + interval '1 minute' WHERE (sink, model_id) = (
          SELECT sink, model_id FROM deliveries d WHERE sink = ? AND free_at <= now()
            AND EXISTS (SELECT FROM audit_events WHERE model_id = d.model_id AND number > d.event)
          ORDER BY free_at LIMIT 1 FOR UPDATE SKIP LOCKED)
        RETURNING model_id, event, failures, (SELECT name FROM models WHERE id = model_id) AS model
        """;
    return database.inTransaction(
        h -> {
          h.execute(addNewModels, sink);
          Leased row = h.select(leaseOne, sink).mapTo(Leased.class).findOne().orElse(null);
          if (row == null) {
            return Optional.empty();
          }
          List<AuditLog.Event> events =
              AuditLog.read(h, row.modelId(), row.event(), EVENTS_PER_LEASE);
          return Optional.of(new Lease(sink, row.model(), row.failures(), events));
        });
  }

  /** Records that an event needs no more sending, and renews the lease. */
  public void settle(Lease lease, long event) {
    update(
        lease,
        "event = greatest(event, ?), failures = 0, free_at = now() + interval '1 minute'",
        event);
  }

  public void release(Lease lease) {
    update(lease, "failures = ?, free_at = now()", 0);
  }

  /** Gives up the lease, and leaves the model's events alone for a while. */
  public void backOff(Lease lease, Duration pause) {
    update(
        lease,
        "failures = failures + 1, free_at = now() + ? * interval '1 millisecond'",
        pause.toMillis());
  }

  private void update(Lease lease, String change, long value) {
    String sql = "UPDATE deliveries SET " + change + " WHERE sink = ? AND model_id = ?";
    database.execute(sql, value, lease.sink(), database.modelId(lease.model()));
  }
}
