package dev.accrete.cli.command.backup;

import dev.accrete.cli.client.ModelVersion;
import dev.accrete.cli.stack.ExternalServers;
import dev.accrete.cli.stack.Home;
import dev.accrete.cli.stack.PlatformConnection;
import dev.accrete.cli.terminal.Output;
import dev.accrete.cli.terminal.Terminal;
import dev.accrete.learner.BadInputException;
import dev.accrete.platform.Platform;
import dev.accrete.platform.maintenance.BackupWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** What {@code backup} and {@code export} share. */
public abstract class BackupCommand implements Callable<Integer> {
  @Mixin Output output;

  @Command(
      name = "backup",
      description = "Write every model, record and object to one file, while the stack runs.")
  public static final class Everything extends BackupCommand {
    @Parameters(paramLabel = "FILE", description = "A zip file that does not exist yet.")
    Path file;

    @Override
    public Integer call() throws IOException {
      return save(null, file);
    }
  }

  @Command(
      name = "export",
      description = "Write one model, with its record and its objects, to a file.")
  public static final class OneModel extends BackupCommand {
    @Parameters(index = "0", paramLabel = "MODEL", description = "The model's name.")
    String model;

    @Parameters(
        index = "1",
        paramLabel = "FILE",
        description = "A zip file that does not exist yet.")
    Path file;

    @Override
    public Integer call() throws IOException {
      return save(ModelVersion.modelName(model), file);
    }
  }

  int save(@Nullable String model, Path file) throws IOException {
    if (Files.exists(file)) {
      throw new BadInputException(file + " exists already");
    }
    Home home = Home.fromEnvironment();
    if (!ExternalServers.areGiven() && !home.wasUsed()) {
      throw new BadInputException("nothing has been learned in " + home.folder());
    }
    try (PlatformConnection servers = PlatformConnection.open()) {
      Platform platform = servers.platform();
      BackupWriter.Header header =
          new BackupWriter(platform.registry(), platform.storage(), platform.clock())
              .write(model, file);
      output.json(header);
      output.line(
          "Wrote %s and %s to %s."
              .formatted(
                  Output.count(header.models().size(), "model"),
                  Output.count(header.objects(), "object"),
                  file));
      header.problems().forEach(problem -> Terminal.note("accrete: not in the file: " + problem));
      return header.problems().isEmpty() ? 0 : 1;
    }
  }
}
