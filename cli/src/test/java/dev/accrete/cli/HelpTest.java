package dev.accrete.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

class HelpTest {
  private static Stream<CommandLine> below(CommandLine parent) {
    return parent.getSubcommands().values().stream()
        .flatMap(command -> Stream.concat(Stream.of(command), below(command)));
  }

  @Test
  void theHelpListsEveryCommandOnceUnderAHeading() {
    CommandLine accrete = Main.commandLine();
    String help = accrete.getUsageMessage();
    assertThat(help)
        .containsSubsequence("Learn and predict:", "  learn ", "Monitor and audit:", "  trace ");
    assertThat(accrete.getSubcommands().keySet())
        .allSatisfy(name -> assertThat(help).containsOnlyOnce("\n  " + name + "  "));
  }

  @Test
  void everyCommandsHelpHasAnExampleThatParses() {
    assertThat(below(Main.commandLine()))
        .isNotEmpty()
        .allSatisfy(
            command -> {
              assertThat(Examples.of(command)).as(command.getCommandName()).isNotEmpty();
              for (String example : Examples.of(command)) {
                assertThat(command.getUsageMessage()).contains(example);
                String[] words =
                    Pattern.compile("'[^']*'|\\S+")
                        .matcher(example.replaceFirst(" > .*", ""))
                        .results()
                        .skip(1)
                        .map(word -> word.group().replace("'", ""))
                        .toArray(String[]::new);
                assertThat(Main.commandLine(words).parseArgs(words).hasSubcommand()).isTrue();
              }
            });
  }
}
