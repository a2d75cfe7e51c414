package dev.accrete.cli;

import dev.accrete.cli.client.Api;
import dev.accrete.cli.client.ModelVersion;
import dev.accrete.cli.home.Environment;
import dev.accrete.cli.home.Home;
import dev.accrete.cli.home.LocalStack;
import dev.accrete.cli.home.OutsideServers;
import dev.accrete.learner.BadInputException;
import java.io.Closeable;
import java.io.IOException;
import java.util.Optional;

/** A command's way to a server: {@code ACCRETE_URL}, else the local stack, started if need be. */
public record Connection(Api api, Closeable hold) implements Closeable {

  public static Connection open() throws IOException {
    if (isRemote()) {
      return new Connection(
          Api.remote(variable("ACCRETE_URL"), variable("ACCRETE_TOKEN")), () -> {});
    }
    LocalStack stack = LocalStack.join(Home.fromEnvironment(), LocalStack.ANY_PORT);
    String token = variable("ACCRETE_TOKEN");
    try {
      return new Connection(token.isEmpty() ? stack.api() : stack.apiAs(token), stack);
    } catch (BadInputException e) {
      stack.close();
      throw e;
    }
  }

  /**
   * As {@link #open}, but a home that was never used is not set up only to say that it is empty.
   */
  public static Connection toExisting(String model) throws IOException {
    return toUsed("model '" + model + "'");
  }

  /** For a command that may be about one model, or about all. */
  public static Connection toExisting(Optional<String> model) throws IOException {
    return model.isPresent() ? toExisting(ModelVersion.modelName(model.get())) : open();
  }

  static Connection toUsed(String sought) throws IOException {
    Home home = Home.fromEnvironment();
    if (!isRemote() && !OutsideServers.areGiven() && !home.wasUsed()) {
      throw new BadInputException(
          "there is no " + sought + ": nothing has been learned in " + home.folder());
    }
    return open();
  }

  @Override
  public void close() throws IOException {
    hold.close();
  }

  private static boolean isRemote() {
    return !variable("ACCRETE_URL").isEmpty();
  }

  private static String variable(String name) {
    return Environment.get(name).strip();
  }
}
