package dev.accrete.cli.command.tokens;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.ApiCommand;
import dev.accrete.cli.command.IdCommand;
import dev.accrete.cli.stack.ServerConnection;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "tokens",
    description = "List API tokens, or create or revoke one.",
    subcommands = {
      TokensCommand.Listing.class,
      TokensCommand.Create.class,
      TokensCommand.Revoke.class
    })
public final class TokensCommand extends ListTokensCommand {
  @Command(name = "list", description = "List API tokens.")
  static final class Listing extends ListTokensCommand {}

  @Command(name = "create", description = "Create a token and print it. It is shown only once.")
  static final class Create extends ApiCommand {
    @Parameters(
        paramLabel = "NAME",
        description = "Who will use it. The audit log shows this name.")
    String name;

    @Option(
        names = {"--role", "--roles"},
        required = true,
        split = ",",
        paramLabel = "ROLE",
        description = "viewer, predictor, operator, approver, auditor or admin.")
    List<String> roles = new ArrayList<>();

    @Override
    protected ServerConnection connect() throws IOException {
      return ServerConnection.open();
    }

    @Override
    protected int run(ApiClient api, HttpTransport server) throws IOException {
      ObjectNode request = body().put("name", name);
      roles.forEach(request.putArray("roles")::add);
      JsonNode issued = server.post(server.route("tokens"), request);
      output.json(issued);
      output.line(issued.path("token").asText());
      return 0;
    }
  }

  @Command(name = "revoke", description = "Revoke a token, on every server at once.")
  static final class Revoke extends IdCommand {
    Revoke() {
      super("token");
    }

    @Override
    protected int run(ApiClient api, HttpTransport server) throws IOException {
      JsonNode token = server.delete(route(server));
      output.json(token);
      output.line("The token of " + token.path("name").asText() + " is revoked.");
      return 0;
    }
  }
}
