package dev.accrete.registry.jdbc;

import dev.accrete.registry.error.NotFoundException;
import org.jdbi.v3.core.Handle;

/** Finds a model's row, which every other table refers to by id. */
public final class ModelRows {
  private ModelRows() {}

  public static long id(Handle h, String name) {
    return id(h, "SELECT id FROM models WHERE name = ?", name);
  }

  static long lock(Handle h, String name) {
    return id(h, "SELECT id FROM models WHERE name = ? FOR NO KEY UPDATE", name);
  }

  public static NotFoundException unknown(String name) {
    return new NotFoundException("There is no model '" + name + "'");
  }

  private static long id(Handle h, String sql, String name) {
    return h.select(sql, name).mapTo(long.class).findOne().orElseThrow(() -> unknown(name));
  }
}
