package dev.accrete.console.pages;

import dev.accrete.console.models.Difference;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A change that is shown before it is made.
 *
 * @param fields what its form posts back, beside the reason
 * @param obstacle why the version may not serve, unless an admin overrides that
 */
public record Proposal(
    String model,
    String title,
    String button,
    List<String> effects,
    @Nullable Difference difference,
    Map<String, String> fields,
    @Nullable String obstacle) {}
