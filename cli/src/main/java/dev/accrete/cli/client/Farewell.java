package dev.accrete.cli.client;

import dev.accrete.cli.terminal.Terminal;
import java.util.function.Supplier;

/** What a command says if it is stopped, as by Ctrl-C, before this is closed. */
final class Farewell implements AutoCloseable {
  private final Thread hook;

  Farewell(Supplier<String> line) {
    hook = new Thread(() -> Terminal.note(line.get()));
    Runtime.getRuntime().addShutdownHook(hook);
  }

  @Override
  public void close() {
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException alreadyLeaving) {
      // The hook has the last word.
    }
  }
}
