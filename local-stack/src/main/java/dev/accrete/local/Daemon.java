package dev.accrete.local;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A server in a child process, with {@code logs/NAME.log} and {@code run/NAME.pid} under a folder.
 * The pid file lets the next owner of the folder end a child whose parent was killed.
 */
public final class Daemon implements Closeable {
  private static final Duration START_LIMIT = Duration.ofMinutes(3);
  private static final Duration STOP_GRACE = Duration.ofSeconds(20);
  private static final long LOG_BYTES = 16L << 20;

  private final String name;
  private final String stopSignal;
  private final Path log;
  private final Path pidFile;
  private @Nullable Process process;

  public Daemon(Path folder, String name, String stopSignal) {
    this.name = name;
    this.stopSignal = stopSignal;
    this.log = folder.resolve("logs").resolve(name + ".log");
    this.pidFile = folder.resolve("run").resolve(name + ".pid");
  }

  /** Starts the program, after ending any that ran under this name before. */
  public void start(ProcessBuilder program) throws IOException {
    close();
    if (Files.exists(log) && Files.size(log) > LOG_BYTES) {
      Files.move(log, log.resolveSibling(name + ".log.1"), StandardCopyOption.REPLACE_EXISTING);
    }
    process = Programs.start(program, log);
    Optional<ProcessId> id = ProcessId.of(process.pid());
    if (id.isPresent()) {
      id.get().write(pidFile);
    }
  }

  /** Returns once the server is ready, or throws what its log says went wrong. */
  public void await(Patience.Condition ready) throws IOException {
    boolean settled = Patience.until(START_LIMIT, () -> !isAlive() || ready.holds());
    if (!settled || !isAlive()) {
      String fault = settled ? " did not start: " : " was not ready in time: ";
      close();
      throw new LocalStackException(name + fault + Programs.lastWords(log) + " (see " + log + ")");
    }
  }

  public boolean isAlive() {
    return process != null && process.isAlive();
  }

  /** Ends the process that the pid file names, whoever started it. */
  @Override
  public void close() throws IOException {
    Optional<ProcessId> id = ProcessId.read(pidFile);
    if (id.isPresent()) {
      id.get().end(stopSignal, STOP_GRACE);
    }
    if (process != null) {
      process.destroyForcibly(); // in case its pid file was removed
    }
    Files.deleteIfExists(pidFile);
  }
}
