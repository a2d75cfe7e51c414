package dev.accrete.cli;

import dev.accrete.cli.client.Api;
import dev.accrete.cli.home.Home;
import dev.accrete.cli.home.LocalStack;
import dev.accrete.cli.home.OutsideServers;
import dev.accrete.learner.BadInputException;
import java.io.Closeable;
import java.io.IOException;

/** A command's way to a server: {@code ACCRETE_URL}, else the local stack, started if need be. */
record Connection(Api api, Closeable hold) implements Closeable {

  static Connection open() throws IOException {
    if (isRemote()) {
      return new Connection(
          Api.remote(variable("ACCRETE_URL"), variable("ACCRETE_TOKEN")), () -> {});
    }
    LocalStack stack = LocalStack.join(Home.fromEnvironment(), LocalStack.ANY_PORT);
    return new Connection(stack.api(), stack);
  }

  /**
   * As {@link #open}, but a home that was never used is not set up only to say that it is empty.
   */
  static Connection toExisting(String model) throws IOException {
    Home home = Home.fromEnvironment();
    if (!isRemote() && !OutsideServers.areGiven() && !home.wasUsed()) {
      throw new BadInputException(
          "there is no model '" + model + "': nothing has been learned in " + home.folder());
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
    return System.getenv().getOrDefault(name, "").strip();
  }
}
