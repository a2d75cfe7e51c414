package dev.accrete.cli.terminal;

import java.time.Duration;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/**
 * Shows long work on standard error: a bar that is redrawn on a terminal, and elsewhere a plain
 * line now and then. Work that ends quickly leaves nothing in a log.
 */
public final class ProgressBar implements AutoCloseable {
  private static final long REDRAW = Duration.ofMillis(100).toNanos();
  private static final long LOG_EVERY = Duration.ofSeconds(15).toNanos();
  private static final long LEAST_TO_ESTIMATE = Duration.ofSeconds(1).toNanos();
  private static final int CELLS = 20;

  private final boolean drawn;
  private final Consumer<String> lines;
  private final LongSupplier nanos;

  private String step = "";
  private String announced = "";
  private long shownAt;
  private long firstDone;
  private long firstAt;
  private long lastDone;
  private long lastAt;

  public ProgressBar() {
    this(
        Terminal.columns() > 0,
        Terminal.columns() > 0 ? Terminal::status : Terminal::note,
        System::nanoTime);
  }

  ProgressBar(boolean drawn, Consumer<String> lines, LongSupplier nanos) {
    this.drawn = drawn;
    this.lines = lines;
    this.nanos = nanos;
    this.shownAt = nanos.getAsLong() - (drawn ? REDRAW : 0);
  }

  /** Reports where a step stands. A total that is not known is 0. */
  public void update(String step, long done, long total, String detail) {
    show(step, done, total, detail, false);
  }

  /** As {@link #update}, but a log also gets a line when the step is a new one. */
  public void announce(String step, long done, long total, String detail) {
    show(step, done, total, detail, !step.equals(announced));
    announced = step;
  }

  @Override
  public void close() {
    Terminal.clearStatus();
  }

  private void show(String name, long done, long total, String detail, boolean now) {
    long time = nanos.getAsLong();
    // The rate is counted from the first unit done, since a step starts by loading its model.
    if (!name.equals(step) || done < lastDone || lastDone == 0) {
      step = name;
      firstDone = done;
      firstAt = time;
      lastAt = time;
    } else if (done > lastDone) {
      lastAt = time;
    }
    lastDone = done;
    if (now || time - shownAt >= (drawn ? REDRAW : LOG_EVERY)) {
      shownAt = time;
      lines.accept(line(Math.min(done, total), total, detail));
    }
  }

  private String line(long done, long total, String detail) {
    StringBuilder line = new StringBuilder(step);
    if (total > 0) {
      int filled = (int) (CELLS * done / total);
      line.append(drawn ? " " + "█".repeat(filled) + "░".repeat(CELLS - filled) : "");
      line.append(' ').append(100 * done / total).append('%');
    }
    if (!detail.isEmpty()) {
      line.append("  ").append(detail);
    }
    if (done < total && lastAt - firstAt >= LEAST_TO_ESTIMATE) {
      double nanosAUnit = (double) (lastAt - firstAt) / (lastDone - firstDone);
      line.append("  ").append(clock(Math.round(nanosAUnit * (total - done) / 1e9)));
      line.append(" left");
    }
    return line.toString();
  }

  private static String clock(long seconds) {
    return seconds < 3600
        ? String.format(Locale.ROOT, "%d:%02d", seconds / 60, seconds % 60)
        : String.format(
            Locale.ROOT, "%d:%02d:%02d", seconds / 3600, seconds / 60 % 60, seconds % 60);
  }
}
