package dev.accrete.registry.store;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ScratchTest {
  @TempDir Path root;

  @Test
  void theFoldersOfADeadProcessAreDeletedAndThoseOfALiveOneKept() throws IOException {
    try (Scratch live = new Scratch(root);
        Scratch.Folder busy = live.newFolder()) {
      Files.createFile(root.resolve("dead.lock"));
      Path left = Files.createFile(Files.createDirectory(root.resolve("dead")).resolve("image"));

      new Scratch(root).close();

      assertThat(left).doesNotExist();
      assertThat(busy.path()).exists();
    }
    assertThat(root).isEmptyDirectory();
  }
}
