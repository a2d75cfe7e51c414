package dev.accrete.registry.store;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ScratchSpaceTest {
  @TempDir Path root;

  @Test
  void theFoldersOfADeadProcessAreDeletedAndThoseOfALiveOneKept() throws IOException {
    try (ScratchSpace live = new ScratchSpace(root);
        ScratchSpace.Folder busy = live.newFolder()) {
      Files.createFile(root.resolve("dead.lock"));
      Path left = Files.createFile(Files.createDirectory(root.resolve("dead")).resolve("image"));

      new ScratchSpace(root).close();

      assertThat(left).doesNotExist();
      assertThat(busy.path()).exists();
    }
    assertThat(root).isEmptyDirectory();
  }
}
