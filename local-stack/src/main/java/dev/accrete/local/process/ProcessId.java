package dev.accrete.local.process;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * A process, told apart from any later one that is given the same pid.
 *
 * @param birth when it started, in a form that is only compared
 */
public record ProcessId(long pid, String birth) {
  private static final Path BOOT_ID = Path.of("/proc/sys/kernel/random/boot_id");

  /** The process that has this pid now, unless it has ended. */
  public static Optional<ProcessId> of(long pid) {
    return birthOf(pid).map(birth -> new ProcessId(pid, birth));
  }

  /** The process that a pid file names. A missing or damaged file names none. */
  public static Optional<ProcessId> read(Path file) throws IOException {
    try {
      List<String> lines = Files.readAllLines(file, ISO_8859_1);
      return lines.size() == 2
          ? Optional.of(new ProcessId(Long.parseLong(lines.get(0)), lines.get(1)))
          : Optional.empty();
    } catch (NoSuchFileException | NumberFormatException e) {
      return Optional.empty();
    }
  }

  public void write(Path file) throws IOException {
    PrivateFiles.write(file, pid + "\n" + birth + "\n");
  }

  public boolean isRunning() {
    return birthOf(pid).equals(Optional.of(birth));
  }

  /** Sends a signal such as TERM, then KILL if the process outlasts the grace period. */
  public void end(String signal, Duration grace) throws IOException {
    if (!isRunning()) {
      return;
    }
    if (signal.equals("TERM")) {
      ProcessHandle.of(pid).ifPresent(ProcessHandle::destroy);
    } else {
      // Java sends only TERM and KILL, and a small image may have no kill but the shell's own.
      Programs.succeeds(List.of("/bin/sh", "-c", "kill -s " + signal + " " + pid));
    }
    if (!Polling.until(grace, () -> !isRunning())) {
      ProcessHandle.of(pid).ifPresent(ProcessHandle::destroyForcibly);
      if (!Polling.until(Duration.ofSeconds(30), () -> !isRunning())) {
        throw new LocalStackException("process " + pid + " does not end, even when killed");
      }
    }
  }

  // The JDK counts a zombie as alive, and its start times shift when the clock is set. On Linux,
  // /proc has neither fault.
  private static Optional<String> birthOf(long pid) {
    if (!Files.exists(BOOT_ID)) {
      return ProcessHandle.of(pid).flatMap(p -> p.info().startInstant()).map(Object::toString);
    }
    try {
      String stat = Files.readString(Path.of("/proc", Long.toString(pid), "stat"), ISO_8859_1);
      // After the name in brackets come the state, 17 fields on the number of threads, and 19
      // fields on the start time. A zombie with threads left still holds its files and ports.
      String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
      boolean ended = "ZX".contains(fields[0]) && Integer.parseInt(fields[17]) <= 1;
      return ended
          ? Optional.empty()
          : Optional.of(Files.readString(BOOT_ID).strip() + "/" + fields[19]);
    } catch (IOException | IndexOutOfBoundsException gone) {
      return Optional.empty();
    }
  }
}
