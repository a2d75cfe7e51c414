package dev.accrete.learner.image;

import dev.accrete.learner.BadInputException;
import dev.accrete.learner.artifact.Digests;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** An image file and its class. Messages call it {@code name}, which may be within an archive. */
public record LabelledFile(String label, Path file, String name) {
  public LabelledFile(String label, Path file) {
    this(label, file, file.toString());
  }

  /**
   * Checks that the file is an image, and pins its present bytes by their digest.
   *
   * @throws BadInputException naming the file, now or when it is read again and has changed
   */
  public LabelledImage pin() {
    byte[] bytes = read();
    decode(bytes);
    String digest = Digests.of(bytes);
    return new LabelledImage(
        label,
        digest,
        () -> {
          byte[] again = read();
          if (!Digests.of(again).equals(digest)) {
            throw new BadInputException(name + " changed while it was in use");
          }
          return again;
        });
  }

  public Picture decode() {
    return decode(read());
  }

  private Picture decode(byte[] bytes) {
    try {
      return Pictures.decode(bytes);
    } catch (BadInputException e) {
      throw named(e);
    }
  }

  private byte[] read() {
    try {
      Pictures.checkSize(Files.size(file));
      return Files.readAllBytes(file);
    } catch (BadInputException e) {
      throw named(e);
    } catch (IOException e) {
      throw new BadInputException(name + " cannot be read", e);
    }
  }

  private BadInputException named(BadInputException cause) {
    return new BadInputException(name + ": " + cause.getMessage(), cause);
  }
}
