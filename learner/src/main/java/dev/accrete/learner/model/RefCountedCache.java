package dev.accrete.learner.model;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Values that are loaded once for all their users, and freed some time after the last has left. A
 * slow load holds up only those who want the same key. Thread-safe.
 */
public final class RefCountedCache<V> {
  private final Map<Object, Slot> slots = new LinkedHashMap<>(16, 0.75f, true);
  private final int mostIdle;
  private final Consumer<V> free;

  /** A value, which stays loaded until this is closed. Close it once. */
  public record Lease<V>(V value, Runnable release) implements AutoCloseable {
    @Override
    public void close() {
      release.run();
    }
  }

  /** Keeps the {@code mostIdle} most recently used values that have no user. */
  public RefCountedCache(int mostIdle, Consumer<V> free) {
    this.mostIdle = mostIdle;
    this.free = free;
  }

  public Lease<V> acquire(Object key, Supplier<V> load) {
    Slot slot;
    synchronized (this) {
      slot = slots.computeIfAbsent(key, absent -> new Slot());
      slot.users++;
    }
    try {
      return new Lease<>(slot.load(load), () -> release(slot));
    } catch (RuntimeException | Error e) {
      release(slot);
      throw e;
    }
  }

  private void release(Slot slot) {
    synchronized (this) {
      // A load that failed must not take the place of a value.
      if (--slot.users == 0 && slot.value == null) {
        slots.values().remove(slot);
      }
    }
    trim(mostIdle);
  }

  /** Frees all but {@code keep} of the values that have no user. */
  public void trim(int keep) {
    List<Slot> evicted;
    synchronized (this) {
      List<Slot> idle = slots.values().stream().filter(slot -> slot.users == 0).toList();
      evicted = idle.subList(0, Math.max(0, idle.size() - keep));
      slots.values().removeAll(evicted);
    }
    evicted.forEach(slot -> free.accept(Objects.requireNonNull(slot.value)));
  }

  private final class Slot {
    private int users;
    private volatile @Nullable V value;

    synchronized V load(Supplier<V> load) {
      if (value == null) {
        value = load.get();
      }
      return value;
    }
  }
}
