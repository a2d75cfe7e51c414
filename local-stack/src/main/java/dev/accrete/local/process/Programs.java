package dev.accrete.local.process;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** Finds and runs other programs, with their output in a log. */
public final class Programs {
  private static final Pattern COMPLAINT = Pattern.compile("(?i)fatal|panic|error|^accrete: ");
  private static final Duration LIMIT = Duration.ofMinutes(10);
  private static final int TAIL_BYTES = 8192;

  private Programs() {}

  public static Optional<Path> onPath(String name, Map<String, String> environment) {
    return Arrays.stream(environment.getOrDefault("PATH", "").split(File.pathSeparator))
        .filter(folder -> !folder.isEmpty())
        .map(folder -> Path.of(folder, name).toAbsolutePath())
        .filter(file -> Files.isRegularFile(file) && Files.isExecutable(file))
        .findFirst();
  }

  /** Starts a program that holds none of this process's streams. */
  static Process start(ProcessBuilder program, Path log) throws IOException {
    return program
        .redirectInput(new File("/dev/null"))
        .redirectErrorStream(true)
        .redirectOutput(Redirect.appendTo(log.toFile()))
        .start();
  }

  /** Where the next program's output will start in a log. */
  static long endOf(Path log) throws IOException {
    return Files.exists(log) ? Files.size(log) : 0;
  }

  /** The line past an offset that most likely says why a program ended, and where to read more. */
  static String lastWords(Path log, long from) throws IOException {
    try (RandomAccessFile file = new RandomAccessFile(log.toFile(), "r")) {
      byte[] tail = new byte[(int) Math.min(Math.max(0, file.length() - from), TAIL_BYTES)];
      file.seek(file.length() - tail.length);
      file.readFully(tail);
      List<String> lines = new String(tail, UTF_8).lines().filter(l -> !l.isBlank()).toList();
      return lines.stream()
              .filter(COMPLAINT.asPredicate())
              .reduce((earlier, later) -> later)
              .orElse(lines.isEmpty() ? "it said nothing" : lines.get(lines.size() - 1))
              .strip()
          + " (see "
          + log
          + ")";
    }
  }

  /** Runs a program to its end, and throws its complaint if it fails. */
  public static void run(String name, ProcessBuilder program, Path log) throws IOException {
    long from = endOf(log);
    if (!endsWell(start(program, log))) {
      throw new LocalStackException(name + " failed: " + lastWords(log, from));
    }
  }

  /** Whether a command exists and exits with 0. */
  public static boolean succeeds(List<String> command) {
    try {
      return endsWell(start(new ProcessBuilder(command), Path.of("/dev/null")));
    } catch (IOException missing) {
      return false;
    }
  }

  private static boolean endsWell(Process process) throws IOException {
    try {
      return Polling.until(LIMIT, () -> !process.isAlive()) && process.exitValue() == 0;
    } finally {
      process.destroyForcibly();
    }
  }

  /** The command that runs pip. */
  public static Optional<List<String>> pip(Map<String, String> environment) {
    return onPath("pip3", environment)
        .or(() -> onPath("pip", environment))
        .map(pip -> List.of(pip.toString()))
        .or(
            () ->
                onPath("python3", environment)
                    .map(python -> List.of(python.toString(), "-m", "pip")));
  }
}
