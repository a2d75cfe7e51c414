package dev.accrete.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine;

/** The examples in each command's help, which are the lines of {@code examples.txt}. */
final class Examples {
  private Examples() {}

  static List<String> of(CommandLine command) {
    String name = command.getCommandSpec().qualifiedName() + " ";
    try (InputStream text = requireNonNull(Examples.class.getResourceAsStream("examples.txt"))) {
      return new String(text.readAllBytes(), UTF_8)
          .lines()
          .filter(line -> (line + " ").startsWith(name))
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Adds them to the help of every command under this one. */
  static void addBelow(CommandLine parent) {
    for (CommandLine command : parent.getSubcommands().values()) {
      List<String> sections = new ArrayList<>(command.getHelpSectionKeys());
      sections.add("examples");
      command.getCommandSpec().usageMessage().sectionKeys(sections);
      command
          .getHelpSectionMap()
          .put("examples", help -> "\nExamples:\n" + String.join("\n", of(command)).indent(2));
      addBelow(command);
    }
  }
}
