package dev.accrete.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The package, unpacked away from the checkout and run through a link. */
class PackageIT {
  @TempDir static Path temp;

  @BeforeAll
  static void unpack() throws Exception {
    Path place = Files.createDirectory(temp.resolve("my programs"));
    new Run(new ProcessBuilder("tar", "-xzf", System.getProperty("package"), "-C", "" + place))
        .succeeded();
    assertThat(place.toFile().listFiles()).hasSize(1);
    Files.createSymbolicLink(
        temp.resolve("accrete"), place.toFile().listFiles()[0].toPath().resolve("bin/accrete"));
  }

  private static Run shell(String command) throws IOException {
    ProcessBuilder shell = new ProcessBuilder("bash", "-c", command).directory(temp.toFile());
    shell.environment().keySet().removeIf(name -> name.startsWith("ACCRETE_"));
    shell.environment().put("ACCRETE_HOME", "" + temp.resolve("home"));
    return new Run(shell);
  }

  @Test
  void theDoctorLoadsTheEnginesAndNamesAServerThatIsWrong() throws Exception {
    Files.writeString(
        temp.resolve("servers.env"),
        "ACCRETE_DB_URL=mysql\nACCRETE_S3_ENDPOINT=s3\nACCRETE_TEMPORAL_ADDRESS=temporal\n");
    Run doctor = shell("ACCRETE_SETTINGS=servers.env ./accrete doctor --json");

    assertThat(doctor.status()).as(doctor.err()).isEqualTo(1);
    assertThat(doctor.jsonLines().get(0).get("checks"))
        .filteredOn(check -> check.get("status").asText().equals("failed"))
        .allMatch(
            check ->
                check.get("found").asText().contains("must have the form")
                    && check.hasNonNull("remedy"))
        .extracting(check -> check.get("check").asText())
        .containsExactly("database", "store", "temporal");
    assertThat(doctor.out()).contains("libtorch and OpenBLAS work");
  }

  @Test
  void bashCompletesAFlag() throws Exception {
    Run typed =
        shell(
            "source <(./accrete completion); COMP_WORDS=(accrete learn --epo); COMP_CWORD=2; COMP_LINE='accrete learn --epo'; _complete_accrete; echo \"${COMPREPLY[@]}\"");

    assertThat(typed.out().strip()).isEqualTo("--epochs");
  }
}
