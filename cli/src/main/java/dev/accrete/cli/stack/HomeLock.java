package dev.accrete.cli.stack;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;

/**
 * A lock between the processes of one home. The system releases it when its holder dies, so none is
 * ever stale.
 */
final class HomeLock implements Closeable {
  private final FileChannel channel;

  private HomeLock(Path file) throws IOException {
    channel = FileChannel.open(file, CREATE, READ, WRITE);
  }

  /** Taken by whoever starts, joins, leaves or stops the stack. */
  static HomeLock gate(Home home) throws IOException {
    return new HomeLock(home.run("gate.lock"));
  }

  /** Shared by every client for as long as it needs the stack. Taken only behind the gate. */
  static HomeLock clients(Home home) throws IOException {
    return new HomeLock(home.run("clients.lock"));
  }

  void take() throws IOException {
    channel.lock();
  }

  void share() throws IOException {
    channel.lock(0, Long.MAX_VALUE, true);
  }

  boolean tryTake() throws IOException {
    return channel.tryLock() != null;
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}
