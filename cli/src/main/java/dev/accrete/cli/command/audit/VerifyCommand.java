package dev.accrete.cli.command.audit;

import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.ModelCommand;
import dev.accrete.cli.terminal.NameLists;
import dev.accrete.cli.terminal.Output;
import dev.accrete.console.api.dto.VerifyRequest;
import dev.accrete.platform.maintenance.ModelVerifier;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "verify",
    description = "Check a model's artifacts and audit chain for damage or tampering.")
public final class VerifyCommand extends ModelCommand {
  @Option(
      names = "--head",
      paramLabel = "NUMBER:HASH",
      description =
          "The head that an earlier run printed. Detects a chain that was truncated or rewritten since.")
  @Nullable String head;

  @Override
  protected int run(ApiClient api, HttpTransport server) throws IOException {
    ModelVerifier.Report report =
        shown(
            server.post(
                server.route("models", model(), "verify"),
                new VerifyRequest(head),
                ModelVerifier.Report.class));
    output.line(
        "Checked %s, %s and %s."
            .formatted(
                Output.count(report.artifacts(), "object"),
                Output.count(report.events(), "audit event"),
                Output.count(report.predictions(), "prediction")));
    if (!report.removed().isEmpty()) {
      output.line(
          "As the audit log records, gc removed the artifacts of versions "
              + NameLists.brief(report.removed())
              + ".");
    }
    List<String> problems = report.problems();
    problems.forEach(output::line);
    output.line("The audit chain's head is " + report.head());
    if (!problems.isEmpty()) {
      throw new IOException(
          "found " + Output.count(problems.size(), "problem") + ". " + problems.get(0));
    }
    output.line(
        "No problems found. Save the head somewhere else, and pass it as --head next time.");
    return 0;
  }
}
