package dev.accrete.console.http;

import dev.accrete.platform.config.Setting;
import java.util.Locale;
import java.util.function.LongSupplier;

/** The disk that uploads under way may fill. */
public final class UploadSpace {
  /** Left for the log and for copies of artifacts. */
  private static final long SPARE_BYTES = 256L << 20;

  private final long limit;
  private final LongSupplier free;
  private long size;
  private long taken;

  /**
   * Up to {@code limit} bytes, which is all that a container's quota would show of itself, and
   * never more than is {@code free}.
   */
  public UploadSpace(long limit, LongSupplier free) {
    this.limit = limit;
    this.free = free;
  }

  /** Takes {@code more} bytes for an upload that has {@code held}. */
  synchronized void take(long held, long more) {
    if (taken == 0) {
      size = Math.max(0, Math.min(limit, free.getAsLong() - SPARE_BYTES));
    }
    if (more > size - held) {
      throw new HttpProblemException(
          413,
          String.format(
              Locale.ROOT,
              "The upload needs more than the %,d MiB of disk that the server %s, since its images are copied once on their way to the store. Put them under an s3:// prefix, and learn from there",
              size >> 20,
              size == limit ? "gives to uploads (" + Setting.UPLOAD_MB + ")" : "has free"));
    }
    if (more > size - taken) {
      throw new HttpProblemException(
          429, "Other uploads fill the server's disk; try again when they have ended");
    }
    taken += more;
  }

  synchronized void release(long bytes) {
    taken -= bytes;
  }
}
