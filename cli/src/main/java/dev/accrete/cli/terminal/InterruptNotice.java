package dev.accrete.cli.terminal;

import java.util.function.Supplier;

/** What a command says if it is stopped, as by Ctrl-C, before this is closed. */
public final class InterruptNotice implements AutoCloseable {
  private final Thread hook;

  public InterruptNotice(Supplier<String> line) {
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
