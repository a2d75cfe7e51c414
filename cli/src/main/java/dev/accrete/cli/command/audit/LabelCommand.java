package dev.accrete.cli.command.audit;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.IdCommand;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "label", description = "Report a prediction's true label.")
public final class LabelCommand extends IdCommand {
  @Parameters(index = "1", paramLabel = "CLASS", description = "The image's true class.")
  String label;

  LabelCommand() {
    super("prediction");
  }

  @Override
  protected int run(ApiClient api, HttpTransport server) throws IOException {
    JsonNode reported =
        server.put(route(server).addPathSegment("label"), body().put("label", label));
    output.json(reported);
    output.line(
        "Recorded: the prediction was "
            + (reported.path("correct").asBoolean() ? "correct." : "wrong."));
    return 0;
  }
}
