package dev.accrete.platform.config;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SettingTest {
  private static final Path PAGE = Path.of("../docs/settings.md");
  private static final List<String> NAMES = Setting.all().stream().map(Setting::name).toList();

  @Test
  void thePageNamesEverySettingAndNoOther() throws IOException {
    assertThat(names(PAGE)).containsExactlyInAnyOrderElementsOf(NAMES);
  }

  @Test
  void thePageGivesEachDefault() throws IOException {
    List<String> rows =
        Files.readAllLines(PAGE).stream().filter(line -> line.startsWith("| `")).toList();
    for (Setting<?> setting : Setting.all()) {
      assertThat(rows)
          .as(setting.name())
          .map(row -> Splitter.on('|').splitToList(row))
          .filteredOn(cells -> cells.get(1).contains("`" + setting + "`"))
          .singleElement()
          .satisfies(cells -> assertThat(cells.get(2)).contains(setting.defaultText().orElse("")));
    }
  }

  @Test
  void noSourceFileReadsAnUndeclaredSetting() throws IOException {
    try (Stream<Path> files = Files.walk(Path.of(".."))) {
      for (Path source :
          files
              .filter(file -> file.toString().matches("\\.\\./[^/]+/src/main/.*\\.java"))
              .toList()) {
        assertThat(NAMES).as("" + source).containsAll(names(source));
      }
    }
  }

  @Test
  void everyReleasedSettingIsStillThereWithItsDefault() throws IOException {
    assertThat(broken(Files.readAllLines(Path.of("src/test/resources/released-settings.txt"))))
        .isEmpty();
  }

  @Test
  void aRemovedSettingOrAChangedDefaultIsABreak() {
    assertThat(broken(List.of("ACCRETE_PORT=8080", "ACCRETE_GONE=", "ACCRETE_HOST=0.0.0.0")))
        .containsExactly("ACCRETE_GONE=", "ACCRETE_HOST=0.0.0.0");
  }

  /** Those lines of NAME=DEFAULT that no longer hold. */
  private static List<String> broken(List<String> released) {
    List<String> current =
        Setting.all().stream()
            .map(setting -> setting + "=" + setting.defaultText().orElse(""))
            .toList();
    return released.stream().filter(line -> !current.contains(line)).toList();
  }

  private static Set<String> names(Path file) throws IOException {
    return Pattern.compile("(?<=[\"`])(ACCRETE|HF)_[A-Z0-9_]+(?=[\"`])")
        .matcher(Files.readString(file))
        .results()
        .map(MatchResult::group)
        .collect(Collectors.toSet());
  }
}
