package dev.accrete.learner.image;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.accrete.learner.BadInputException;
import dev.accrete.learner.testing.Swatches;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClassFoldersTest {
  @TempDir Path source;

  @Test
  void whatOperatingSystemsLeaveBehindIsIgnored() throws IOException {
    Swatches.write(source, List.of("b", "a", "__MACOSX", ".git"), 1, 1);
    for (String litter : List.of("a/.DS_Store", "a/Thumbs.db", "b/._000.png", "README.txt")) {
      Files.writeString(source.resolve(litter), "litter");
    }

    assertThat(ClassFolders.scan(source, List.of()))
        .containsExactly(
            new LabelledFile("a", source.resolve("a/000.png")),
            new LabelledFile("b", source.resolve("b/000.png")));
  }

  @Test
  void aMissingOrEmptySourceOrClassIsNamed() throws IOException {
    assertRefused(source.resolve("nowhere"), List.of(), "nowhere does not exist");
    assertRefused(source, List.of(), "has no class folders");
    Files.createDirectory(Swatches.write(source, List.of("a"), 1, 1).resolve("hollow"));
    assertRefused(source, List.of(), "class 'hollow'");
    assertRefused(source, List.of("a", "zebra"), "class 'zebra' is not in");
    assertThat(ClassFolders.scan(source, List.of("a"))).hasSize(1);
  }

  @Test
  void aDataSetIsNeverLearnedAsTheClassesTrainAndTest() {
    Swatches.write(source.resolve("train"), List.of("a"), 1, 1);
    Swatches.write(source.resolve("test"), List.of("a"), 1, 2);
    assertRefused(source, List.of(), "holds train/ and test/");
  }

  @Test
  void aFileThatChangesAfterItWasPinnedIsNamed() throws IOException {
    ImageSet images =
        ImageSet.pin(ClassFolders.scan(Swatches.write(source, List.of("a"), 1, 1), List.of()));
    Files.write(source.resolve("a/000.png"), Swatches.png("a", 2));

    assertThatThrownBy(() -> images.get(0).decode()).hasMessageContaining("000.png changed");
  }

  private static void assertRefused(Path folder, List<String> classes, String cause) {
    assertThatThrownBy(() -> ClassFolders.scan(folder, classes))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(cause);
  }
}
