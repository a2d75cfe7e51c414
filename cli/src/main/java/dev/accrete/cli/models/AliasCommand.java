package dev.accrete.cli.models;

import dev.accrete.cli.Connection;
import dev.accrete.cli.ModelCommand;
import dev.accrete.cli.OverrideFlag;
import dev.accrete.cli.ReasonFlag;
import dev.accrete.cli.client.Api;
import dev.accrete.cli.client.Transport;
import dev.accrete.learner.BadInputException;
import java.io.IOException;
import java.util.Optional;
import okhttp3.HttpUrl;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "alias",
    description = "Point an alias other than 'live' at a version, or delete it.")
public final class AliasCommand extends ModelCommand {
  @Parameters(index = "1", paramLabel = "ALIAS", description = "Such as staging.")
  String alias;

  @Parameters(
      index = "2",
      arity = "0..1",
      paramLabel = "VERSION",
      description = "The version's number.")
  Optional<Integer> version = Optional.empty();

  @Option(names = "--delete", description = "In place of a version.")
  boolean delete;

  @Mixin OverrideFlag override;
  @Mixin ReasonFlag reason;

  @Override
  protected Connection connect() throws IOException {
    if (delete == version.isPresent()) {
      throw new BadInputException("give either a VERSION or --delete");
    }
    return super.connect();
  }

  @Override
  protected int run(Api api, Transport server) throws IOException {
    HttpUrl.Builder url = server.route("models", model(), "aliases", alias);
    output.json(
        version.isEmpty()
            ? server.delete(reason.addTo(url))
            : server.put(
                url, reason.body().put("version", version.get()).put("override", override.given)));
    output.line(
        model()
            + "@"
            + alias
            + version.map(number -> " is version " + number + ".").orElse(" is deleted."));
    return 0;
  }
}
