package dev.accrete.registry.error;

/** The change is not this author's to make. Nothing was changed. */
public final class ForbiddenException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public ForbiddenException(String message) {
    super(message);
  }
}
