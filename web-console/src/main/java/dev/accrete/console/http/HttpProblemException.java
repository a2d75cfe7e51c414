package dev.accrete.console.http;

/** A request that is turned down with a status of its own. */
public final class HttpProblemException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final int status;

  public HttpProblemException(int status, String message) {
    super(message);
    this.status = status;
  }

  public int status() {
    return status;
  }
}
