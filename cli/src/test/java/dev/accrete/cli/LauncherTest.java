package dev.accrete.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code ./accrete} in a checkout of one file, with scripts in place of Maven and Java. */
class LauncherTest {
  private static final String MAVEN =
      """
      #!/bin/sh
      echo "maven ran"
      grep -q broken cli/src/main/Source && exit 1
      made=cli/target/accrete-1/accrete-1
      mkdir -p $made/lib $made/bin && cp cli/src/main/Source $made/lib/accrete.jar
      cp cli/src/main/package/accrete $made/bin
      """;
  private static final String JAVA =
      """
      #!/bin/sh
      while [ "$1" != -jar ]; do shift; done
      cat "$2"
      shift 2
      printf ' [%s]' "$@" "$(locale charmap)" "$OPT_OUT_TRACKING"
      exit 3
      """;

  @TempDir Path temp;
  private Path checkout;
  private Path source;

  @BeforeEach
  void layOutACheckout() throws IOException {
    checkout = temp.resolve("my checkout");
    source = write(checkout.resolve("cli/src/main/Source"), "first");
    for (String file : List.of("LICENSE", "pom.xml", "cli/pom.xml", ".mvn/jvm.config")) {
      write(checkout.resolve(file), "");
    }
    write(checkout.resolve("accrete"), Files.readString(Path.of("../accrete")));
    write(
        checkout.resolve("cli/src/main/package/accrete"),
        Files.readString(Path.of("src/main/package/accrete")));
    write(temp.resolve("bin/mvn"), MAVEN);
    write(temp.resolve("bin/java"), JAVA);
    Files.createSymbolicLink(temp.resolve("bin/accrete"), Path.of("../my checkout/accrete"));
  }

  @Test
  void itBuildsOnceAndAgainWhenASourceChanges() throws Exception {
    Run first = launch("learn", "a b", "*");
    assertThat(first.status()).as(first.err()).isEqualTo(3);
    assertThat(first.out()).isEqualTo("first [learn] [a b] [*] [UTF-8] [true]");
    assertThat(first.err()).contains("maven ran");

    assertThat(launch("up").err()).isEmpty();

    write(source, "second");
    assertThat(launch("up").out()).startsWith("second");
  }

  @Test
  void commandsThatStartAtOnceShareOneBuild() throws Exception {
    Run one = launch("up");
    Run other = launch("up");

    assertThat(one.err() + other.err()).containsOnlyOnce("maven ran");
    assertThat(List.of(one.out(), other.out())).allMatch(out -> out.startsWith("first"));
  }

  @Test
  void aBuildThatFailedOrWasKilledDoesNotBlockTheNext() throws Exception {
    write(source, "broken");
    Run failed = launch("up");
    assertThat(failed.status()).isEqualTo(1);
    assertThat(failed.out()).isEmpty();

    Files.createSymbolicLink(checkout.resolve("target/builds/lock"), Path.of("99999999"));
    write(source, "mended");

    assertThat(launch("up").out()).startsWith("mended");
  }

  private Run launch(String... words) throws IOException {
    ProcessBuilder program = new ProcessBuilder(temp.resolve("bin/accrete").toString());
    program.command().addAll(List.of(words));
    Map<String, String> environment = program.directory(temp.toFile()).environment();
    environment.clear();
    environment.put("PATH", temp.resolve("bin") + ":" + System.getenv("PATH"));
    environment.put("LANG", "C");
    return new Run(program);
  }

  private static Path write(Path file, String text) throws IOException {
    Files.createDirectories(file.getParent());
    Files.writeString(file, text);
    return Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
  }
}
