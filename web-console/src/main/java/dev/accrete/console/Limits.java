package dev.accrete.console;

/** The most that a request may hold. */
final class Limits {
  static final long UPLOAD_BYTES = 256L << 30;
  static final int UPLOAD_FILES = 1_000_000;
  static final long BACKBONE_FILE_BYTES = 8L << 30;
  static final int PREDICT_FILES = 1_000;
  static final int CLASSES = 10_000;
  static final int SCORES = 1_000;
  static final int PAGE = 1_000;
  static final int JSON_BYTES = 64 << 10;
  static final int REQUEST_LINE_BYTES = 256 << 10;

  // In characters.
  static final int NAME = 255;
  static final int FILE_NAME = 4_096;
  static final int REASON = 2_000;

  private Limits() {}

  static Refusal exceeded(String what, String limit) {
    return new Refusal(413, what + " is over the limit of " + limit);
  }
}
