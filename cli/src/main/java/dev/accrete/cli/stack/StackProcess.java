package dev.accrete.cli.stack;

import dev.accrete.local.process.Daemon;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** The local stack's {@code accrete server} or {@code accrete worker}: the same as in a cluster. */
final class StackProcess implements Closeable {
  // By name, since this package only launches the program that uses it.
  private static final String MAIN_CLASS = "dev.accrete.cli.Main";

  private final Home home;
  private final String command;
  private final Daemon daemon;
  private final Path readyFile;

  StackProcess(Home home, String command, Daemon daemon) {
    this.home = home;
    this.command = command;
    this.daemon = daemon;
    this.readyFile = home.run(command + ".ready");
  }

  void start(Map<String, String> settings) throws IOException {
    Files.deleteIfExists(readyFile);
    ProcessBuilder program =
        JavaProcesses.of(
            home, JavaProcesses.usersOptions(), MAIN_CLASS, command, "--ready-file=" + readyFile);
    program.environment().putAll(settings); // never as arguments, which every user can list
    daemon.start(program);
  }

  /** What the process wrote once it was ready. A server writes its address. */
  String awaitReady() throws IOException {
    daemon.await(() -> Files.exists(readyFile));
    return Files.readString(readyFile).strip();
  }

  boolean isAlive() {
    return daemon.isAlive();
  }

  @Override
  public void close() throws IOException {
    daemon.close();
  }
}
