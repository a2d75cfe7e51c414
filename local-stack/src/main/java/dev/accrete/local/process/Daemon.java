package dev.accrete.local.process;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.Optional;

/**
 * A server in a child process, with {@code logs/NAME.log} and {@code run/NAME.pid} under a folder.
 * The pid file lets the next owner of the folder end a child whose parent was killed.
 */
public final class Daemon implements Closeable {
  private static final Duration START_LIMIT = Duration.ofMinutes(3);
  private static final long LOG_BYTES = 16L << 20;

  private final String name;
  private final String stopSignal;
  private final Duration grace;
  private final Path log;
  private final Path pidFile;
  private long logStart;
  private Optional<ProcessId> child = Optional.empty();

  /** A server that is asked to stop with the signal, and killed after the grace period. */
  public Daemon(Path folder, String name, String stopSignal, Duration grace) {
    this.name = name;
    this.stopSignal = stopSignal;
    this.grace = grace;
    this.log = folder.resolve("logs").resolve(name + ".log");
    this.pidFile = folder.resolve("run").resolve(name + ".pid");
  }

  /** Starts the program, after ending any that ran under this name before. */
  public void start(ProcessBuilder program) throws IOException {
    endAny();
    if (Files.exists(log) && Files.size(log) > LOG_BYTES) {
      Files.move(log, log.resolveSibling(name + ".log.1"), StandardCopyOption.REPLACE_EXISTING);
    }
    logStart = Programs.endOf(log);
    child = ProcessId.of(Programs.start(program, log).pid());
    if (child.isPresent()) {
      child.get().write(pidFile);
    }
  }

  /** Returns once the server is ready, or throws what its log says went wrong. */
  public void await(Polling.Condition ready) throws IOException {
    boolean settled = Polling.until(START_LIMIT, () -> !isAlive() || ready.holds());
    if (!settled || !isAlive()) {
      String fault = settled ? " did not start: " : " was not ready in time: ";
      close();
      throw new LocalStackException(name + fault + lastWords());
    }
  }

  /** Whether the process that this object started still runs. */
  public boolean isAlive() {
    return child.filter(ProcessId::isRunning).isPresent();
  }

  /** The running process of this name, whoever started it. */
  public Optional<ProcessId> running() throws IOException {
    return ProcessId.read(pidFile).filter(ProcessId::isRunning);
  }

  /** What the process that this object started last complained of, with its log's path. */
  public String lastWords() throws IOException {
    return Programs.lastWords(log, logStart);
  }

  /** Ends the process of this name, whoever started it. */
  public void endAny() throws IOException {
    close();
    Optional<ProcessId> other = running();
    if (other.isPresent()) {
      other.get().end(stopSignal, grace);
    }
    Files.deleteIfExists(pidFile);
  }

  /** Ends only the process that this object started: the folder may have a new owner by now. */
  @Override
  public void close() throws IOException {
    if (child.isPresent()) {
      child.get().end(stopSignal, grace);
      if (ProcessId.read(pidFile).equals(child)) {
        Files.deleteIfExists(pidFile);
      }
    }
  }
}
