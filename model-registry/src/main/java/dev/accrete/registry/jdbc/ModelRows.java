package dev.accrete.registry.jdbc;

import dev.accrete.registry.error.ConflictException;
import dev.accrete.registry.error.NotFoundException;
import org.jdbi.v3.core.Handle;

/** Finds a model's row, which every other table refers to by id. */
public final class ModelRows {
  private ModelRows() {}

  public static long id(Handle h, String name) {
    return h.select("SELECT id FROM models WHERE name = ?", name)
        .mapTo(long.class)
        .findOne()
        .orElseThrow(() -> unknown(name));
  }

  record Row(long id, boolean archived) {}

  static Row lock(Handle h, String name) {
    return h.select(
            "SELECT id, archived_at IS NOT NULL AS archived FROM models WHERE name = ? FOR NO KEY UPDATE",
            name)
        .mapTo(Row.class)
        .findOne()
        .orElseThrow(() -> unknown(name));
  }

  public static ConflictException archived(String name) {
    return new ConflictException(
        "Model '" + name + "' is archived. To use it again: accrete archive " + name + " --undo");
  }

  public static NotFoundException unknown(String name) {
    return new NotFoundException("There is no model '" + name + "'");
  }
}
