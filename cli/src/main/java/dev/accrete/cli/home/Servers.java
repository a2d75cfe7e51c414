package dev.accrete.cli.home;

import dev.accrete.activities.Platform;
import dev.accrete.learner.BadInputException;
import java.io.Closeable;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;

/** A command's own connections to the database and the store, for work that no route does. */
public record Servers(Platform platform, Closeable hold) implements Closeable {
  /** Opens the servers that the environment names, or else those of the local stack. */
  public static Servers open() throws IOException {
    if (OutsideServers.areGiven()) {
      return new Servers(Platform.open(Environment.all()), () -> {});
    }
    if (!Environment.get("ACCRETE_URL").isBlank()) {
      throw new BadInputException(
          "this command does not go through ACCRETE_URL; unset it, or give it the server's own settings");
    }
    LocalStack stack = LocalStack.join(Home.fromEnvironment(), LocalStack.ANY_PORT);
    try {
      Map<String, String> settings = new HashMap<>(Environment.all());
      settings.putAll(stack.settings());
      return new Servers(Platform.open(settings), stack);
    } catch (RuntimeException e) {
      stack.close();
      throw e;
    }
  }

  @Override
  public void close() throws IOException {
    try (hold) {
      platform.close();
    }
  }
}
