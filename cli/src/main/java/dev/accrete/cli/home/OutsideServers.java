package dev.accrete.cli.home;

import dev.accrete.learner.BadInputException;
import java.util.List;

/** The user's own database, store and Temporal, in place of the local ones. */
public final class OutsideServers {
  private static final List<String> ADDRESSES =
      List.of("ACCRETE_DB_URL", "ACCRETE_S3_ENDPOINT", "ACCRETE_TEMPORAL_ADDRESS");

  private OutsideServers() {}

  /** Whether the environment names them. A shared registry with a private store would lose data. */
  public static boolean areGiven() {
    List<String> missing =
        ADDRESSES.stream().filter(name -> Environment.get(name).isEmpty()).toList();
    if (!missing.isEmpty() && missing.size() < ADDRESSES.size()) {
      throw new BadInputException(
          "outside servers are given all together or not at all; also set "
              + String.join(" and ", missing));
    }
    return missing.isEmpty();
  }
}
