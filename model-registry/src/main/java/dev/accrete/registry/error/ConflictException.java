package dev.accrete.registry.error;

/** The registry is not in the state that the change needs. Nothing was changed. */
public final class ConflictException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public ConflictException(String message) {
    super(message);
  }
}
