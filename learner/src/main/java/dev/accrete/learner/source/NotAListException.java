package dev.accrete.learner.source;

import dev.accrete.learner.BadInputException;

/** A file has no column of images or none of labels, as opposed to a list with a mistake in it. */
final class NotAListException extends BadInputException {
  private static final long serialVersionUID = 1;

  NotAListException(String message) {
    super(message);
  }
}
