package dev.accrete.registry.model;

import java.util.UUID;
import org.jdbi.v3.core.mapper.reflect.ColumnName;

/**
 * A prediction's image that a task was given, with its true label and the person who gave that.
 *
 * @param evaluation it was set aside, and not trained on
 */
public record TaskLabel(
    @ColumnName("prediction_id") UUID prediction,
    String input,
    String label,
    String labelledBy,
    boolean evaluation) {}
