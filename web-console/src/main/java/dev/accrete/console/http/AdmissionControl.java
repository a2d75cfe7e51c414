package dev.accrete.console.http;

import java.util.concurrent.Semaphore;

/** Turns away the requests that a server has no room for, before it does any work for them. */
public final class AdmissionControl {
  private static final int UPLOADS = 16;

  /** A third of the heap, in KiB, is for requests' bytes. Another is for decoding them. */
  private static final int ROOM_KIB =
      (int) Math.min(Integer.MAX_VALUE, Runtime.getRuntime().maxMemory() / 3 / 1024);

  private final Semaphore room = new Semaphore(ROOM_KIB);
  private final Semaphore uploads = new Semaphore(UPLOADS);
  private final Semaphore predictions;
  private final int queue;

  /** {@code queue} is how many requests to predict may be under way. */
  public AdmissionControl(int queue) {
    this.queue = queue;
    this.predictions = new Semaphore(queue);
  }

  public Ticket toPredict() {
    return new Ticket(predictions, queue + " requests to predict");
  }

  public Ticket toUpload() {
    return new Ticket(uploads, UPLOADS + " uploads");
  }

  /** One request's place, and its share of memory. */
  public final class Ticket implements AutoCloseable {
    private final Semaphore places;
    private int held;

    private Ticket(Semaphore places, String limit) {
      if (!places.tryAcquire()) {
        throw new HttpProblemException(
            429, "The server is at its limit of " + limit + " at once; try again");
      }
      this.places = places;
    }

    /** Says that the request is about to hold this many bytes, each of which is copied once. */
    public void hold(long bytes) {
      long wanted = 2 * bytes / 1024;
      if (wanted > ROOM_KIB) {
        throw Limits.exceeded(
            "The request", (ROOM_KIB >> 11) + " MiB in memory, a sixth of the server's heap");
      }
      if (wanted > held) {
        if (!room.tryAcquire((int) wanted - held)) {
          throw new HttpProblemException(
              429, "The server's memory for requests is full; try again");
        }
        held = (int) wanted;
      }
    }

    @Override
    public void close() {
      room.release(held);
      places.release();
    }
  }
}
