package dev.accrete.console.http;

import static java.util.Objects.requireNonNullElse;

import io.micronaut.core.annotation.Introspected;
import io.micronaut.http.annotation.QueryValue;
import io.swagger.v3.oas.annotations.media.Schema;
import org.jspecify.annotations.Nullable;

/** The parameters that every list takes. */
@Introspected
public record Paging(
    @QueryValue @Schema(description = "The `next` of the page before.") @Nullable String after,
    @QueryValue @Schema(description = "From 1 to 1,000; 100 by default.") @Nullable Integer limit) {

  public int size() {
    return requireNonNullElse(limit, 100);
  }

  /** The cursor of a list that is ordered by a number; 0 for its start. */
  public long position() {
    return after == null ? 0 : InputValidation.whole("after", after, 0, Long.MAX_VALUE);
  }
}
