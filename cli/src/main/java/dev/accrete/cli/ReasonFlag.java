package dev.accrete.cli;

import java.util.Optional;
import picocli.CommandLine.Option;

/** {@code --reason}, for the commands that write to the audit log. */
final class ReasonFlag {
  @Option(names = "--reason", paramLabel = "TEXT", description = "Why, for the audit log.")
  Optional<String> text = Optional.empty();
}
