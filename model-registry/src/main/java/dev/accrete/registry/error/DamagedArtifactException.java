package dev.accrete.registry.error;

/** An object is missing, or its bytes are not those that its name promises. */
public final class DamagedArtifactException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public DamagedArtifactException(String message) {
    super(message);
  }
}
