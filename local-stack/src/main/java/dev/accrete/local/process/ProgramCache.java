package dev.accrete.local.process;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;

/** Unpacked programs that all of a user's homes share. An entry is whole or absent. */
public record ProgramCache(Path folder) {

  /** Fills an empty folder. */
  public interface Filler {
    void fill(Path draft) throws IOException;
  }

  public boolean has(String name) {
    return Files.isDirectory(folder.resolve(name));
  }

  /** The entry of this name, filled first if it is missing. */
  public Path entry(String name, Filler filler) throws IOException {
    Path entry = folder.resolve(name);
    if (Files.isDirectory(entry)) {
      return entry;
    }
    Files.createDirectories(folder);
    // A file lock keeps out other processes, but throws at a second thread of this one.
    synchronized (name.intern()) {
      try (FileChannel lock =
          FileChannel.open(
              folder.resolve(name + ".lock"),
              StandardOpenOption.CREATE,
              StandardOpenOption.WRITE)) {
        lock.lock();
        if (!Files.isDirectory(entry)) {
          Path draft = folder.resolve(name + ".draft");
          try {
            PrivateFiles.delete(draft);
            filler.fill(Files.createDirectory(draft));
            Files.move(draft, entry, StandardCopyOption.ATOMIC_MOVE);
          } finally {
            PrivateFiles.delete(draft);
          }
        }
      }
    }
    return entry;
  }
}
