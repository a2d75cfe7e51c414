package dev.accrete.cli.terminal;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class TableTest {
  @Test
  void numbersAreSetRightAndWideLettersTakeTwoColumns() {
    Table table = new Table("CLASS", "IMAGES").row("湖", 7).row("forest", 120);

    assertThat(table.lines()).containsExactly("CLASS   IMAGES", "湖           7", "forest     120");
  }

  @Test
  void aCellCannotSteerTheTerminal() {
    assertThat(new Table("A").row("\033]0;title\007\r").lines())
        .containsExactly("A", "\\u001b]0;title\\u0007\\u000d");
  }
}
