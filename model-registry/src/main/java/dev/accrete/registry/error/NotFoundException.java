package dev.accrete.registry.error;

/** The caller named a model, version, alias or rollout that does not exist. */
public final class NotFoundException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public NotFoundException(String message) {
    super(message);
  }
}
