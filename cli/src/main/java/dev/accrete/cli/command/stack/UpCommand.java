package dev.accrete.cli.command.stack;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.stack.Home;
import dev.accrete.cli.stack.LocalStack;
import dev.accrete.cli.terminal.Output;
import dev.accrete.learner.BadInputException;
import dev.accrete.platform.config.Setting;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "up", description = "Start the local stack, and keep it running until 'down'.")
public final class UpCommand implements Callable<Integer> {
  @Option(
      names = "--port",
      paramLabel = "N",
      description = "The server's port (default: any free port).")
  int port = LocalStack.ANY_PORT;

  @Mixin Output output;

  @Override
  public Integer call() throws IOException {
    if (port < 0 || port > 65535) {
      throw new BadInputException("--port must be from 0 to 65535, not " + port);
    }
    Home home = Home.fromEnvironment();
    try (LocalStack stack = LocalStack.join(home, port)) {
      if (port != LocalStack.ANY_PORT && port != stack.port()) {
        throw new BadInputException(
            "the stack is already running at %s, not on port %s; 'accrete down' stops it"
                .formatted(stack.url(), port));
      }
      stack.keep();
      ObjectNode facts =
          JsonNodeFactory.instance
              .objectNode()
              .put("url", stack.url())
              .put("token", stack.token())
              .put("home", home.folder().toString());
      Map<String, String> servers = stack.settings();
      if (!servers.isEmpty()) {
        facts
            .putObject("s3")
            .put("endpoint", servers.get(Setting.S3_ENDPOINT.name()))
            .put("accessKey", servers.get(Setting.S3_ACCESS_KEY.name()))
            .put("secretKey", servers.get(Setting.S3_SECRET_KEY.name()));
      }
      HttpTransport server = stack.api().transport();
      String console =
          stack.url() + server.get(server.route("me", "sign-in")).path("path").asText();
      output.json(facts.put("console", console));
      output.line("Accrete is up at " + stack.url() + ", with its state in " + home.folder() + ".");
      output.line("For half an hour, this link signs you in to the console:");
      output.line("  " + console);
      output.line("'accrete up --json' prints the API's token, and 'accrete down' stops it.");
    }
    return 0;
  }
}
