package dev.accrete.cli;

import dev.accrete.activities.Platform;
import dev.accrete.cli.home.Environment;
import dev.accrete.cli.home.Home;
import dev.accrete.cli.home.LocalStack;
import dev.accrete.cli.home.OutsideServers;
import dev.accrete.cli.terminal.Terminal;
import dev.accrete.learner.torch.Torch;
import dev.accrete.local.PrivateFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentLinkedDeque;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What {@code server} and {@code worker} share: they open the platform and run until a signal. */
final class Foreground {
  @Option(
      names = "--ready-file",
      paramLabel = "FILE",
      description = "Write this file once ready, for a supervisor or a probe.")
  Optional<Path> readyFile = Optional.empty();

  private final Deque<AutoCloseable> opened = new ConcurrentLinkedDeque<>();
  private @Nullable LocalStack stack;

  /** Opens the servers that the environment names, or else those of the local stack. */
  Platform open(Map<String, String> overrides) throws IOException {
    if (readyFile.isPresent()) {
      Files.deleteIfExists(readyFile.get()); // an earlier run's
    }
    Torch.beforeExit(this::closeAll);
    Environment.unknown().forEach(name -> Terminal.note("Warning: " + name + " is not a setting"));
    Map<String, String> settings = new HashMap<>(Environment.all());
    if (!OutsideServers.areGiven()) {
      stack = closedAtExit(LocalStack.join(Home.fromEnvironment(), LocalStack.ANY_PORT));
      settings.putAll(stack.settings());
      settings.putIfAbsent("ACCRETE_TOKEN", stack.token());
    }
    settings.putAll(overrides);
    return closedAtExit(Platform.open(settings));
  }

  <T extends AutoCloseable> T closedAtExit(T part) {
    opened.push(part);
    return part;
  }

  /** Reports that the process is ready, and blocks for the rest of its life. */
  int run(String readyText) throws IOException, InterruptedException {
    if (readyFile.isPresent()) {
      PrivateFiles.write(readyFile.get().toAbsolutePath(), readyText);
    }
    if (stack == null) {
      Thread.currentThread().join();
    } else {
      stack.awaitStop();
    }
    throw new IOException("the local stack has stopped");
  }

  private void closeAll() {
    for (AutoCloseable part : opened) {
      try {
        part.close();
      } catch (Exception e) {
        Terminal.note("Warning: while stopping: " + e);
      }
    }
  }
}
