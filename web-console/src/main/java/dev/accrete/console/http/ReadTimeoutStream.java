package dev.accrete.console.http;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Fails a read that gets nothing for too long: a client that has vanished would keep its place. */
final class ReadTimeoutStream extends InputStream {
  private static final ScheduledThreadPoolExecutor ALARMS =
      new ScheduledThreadPoolExecutor(
          1, new ThreadFactoryBuilder().setNameFormat("stalls").setDaemon(true).build());

  static {
    ALARMS.setRemoveOnCancelPolicy(true);
  }

  private final InputStream body;
  private final Duration patience;
  private boolean reading;
  private boolean rang;

  ReadTimeoutStream(InputStream body, Duration patience) {
    this.body = body;
    this.patience = patience;
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return readNBytes(one, 0, 1) == 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    Future<?> alarm = arm(Thread.currentThread());
    try {
      return body.read(target, offset, length);
    } finally {
      alarm.cancel(false);
      disarm();
    }
  }

  @Override
  public void close() throws IOException {
    body.close();
  }

  private synchronized Future<?> arm(Thread reader) {
    reading = true;
    return ALARMS.schedule(() -> ring(reader), patience.toMillis(), TimeUnit.MILLISECONDS);
  }

  private synchronized void ring(Thread reader) {
    if (reading) {
      rang = true;
      reader.interrupt();
    }
  }

  private synchronized void disarm() throws IOException {
    reading = false;
    if (rang) {
      Thread.interrupted();
      throw new IOException("nothing came for " + patience.toSeconds() + " seconds");
    }
  }
}
