package dev.accrete.registry.lifecycle;

import com.fasterxml.jackson.core.type.TypeReference;
import dev.accrete.registry.audit.AuditLog;
import dev.accrete.registry.jdbc.Columns;
import dev.accrete.registry.jdbc.Database;
import dev.accrete.registry.model.Author;
import dev.accrete.registry.model.Policy;
import java.util.Map;
import org.jdbi.v3.core.Handle;

/** What each model asks of a version before it goes live. */
public final class PolicyRepository {
  private final Database database;

  public PolicyRepository(Database database) {
    this.database = database;
  }

  public Policy get(String model) {
    return database.call(h -> get(h, model));
  }

  /** Binds the rollouts that have yet to reach their gate. Earlier verdicts stand. */
  public Policy set(String name, Policy policy, Author author) {
    database.useTransaction(
        h -> {
          ModelRepository.Locked model = ModelRepository.lock(h, name);
          Policy before = get(h, name);
          if (!before.equals(policy)) {
            h.execute(
                "UPDATE models SET policy = ?::jsonb WHERE id = ?",
                Columns.json(policy),
                model.id());
            AuditLog.append(
                h,
                model,
                database.now(),
                author,
                "policy.changed",
                Map.of("from", before, "to", policy));
          }
        });
    return policy;
  }

  static Policy get(Handle h, String model) {
    return h.select("SELECT policy FROM models WHERE name = ?", model)
        .map((row, context) -> Columns.parse(row, "policy", new TypeReference<Policy>() {}))
        .findOne()
        .orElseThrow(() -> ModelRepository.unknown(model));
  }
}
