package dev.accrete.cli.backup;

import dev.accrete.activities.Backup;
import dev.accrete.activities.Restore;
import dev.accrete.activities.Verifier;
import dev.accrete.cli.Labels;
import dev.accrete.cli.ReasonFlag;
import dev.accrete.cli.home.Servers;
import dev.accrete.cli.terminal.Output;
import dev.accrete.cli.terminal.Terminal;
import dev.accrete.registry.Author;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** What {@code restore} and {@code import} share. */
public abstract class Loading implements Callable<Integer> {
  @Parameters(paramLabel = "FILE", description = "The file to read.")
  Path file;

  @Mixin ReasonFlag reason;
  @Mixin Output output;

  @Command(name = "restore", description = "Fill a new home from a backup, and verify it.")
  public static final class Everything extends Loading {
    @Override
    public Integer call() throws IOException {
      return load(true);
    }
  }

  @Command(name = "import", description = "Add an exported model to this home, and verify it.")
  public static final class OneModel extends Loading {
    @Override
    public Integer call() throws IOException {
      return load(false);
    }
  }

  int load(boolean whole) throws IOException {
    Backup.Header header = Restore.header(file, whole);
    try (Servers servers = Servers.open()) {
      Restore.load(
          servers.platform(),
          file,
          header,
          new Author(System.getProperty("user.name"), reason.text.orElse(null)));
      List<String> problems =
          header.models().stream()
              .flatMap(
                  model -> new Verifier(servers.platform()).verify(model, null).problems().stream())
              .toList();
      output.json(
          Map.of("models", header.models(), "writtenAt", header.writtenAt(), "problems", problems));
      output.line(
          "Loaded %s, as of %s."
              .formatted(
                  header.models().isEmpty() ? "no model" : Labels.brief(header.models()),
                  header.writtenAt()));
      problems.forEach(problem -> Terminal.note("accrete: " + problem));
      return problems.isEmpty() ? 0 : 1;
    }
  }
}
