package dev.accrete.learner.model;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Values that are loaded once for all their users, and freed some time after the last has left. */
final class Shared<V> {
  private final Map<Object, Entry> entries = new LinkedHashMap<>(16, 0.75f, true);
  private final int mostIdle;
  private final Consumer<V> free;

  private final class Entry {
    final V value;
    int users;

    Entry(V value) {
      this.value = value;
    }
  }

  /** A value and the way to give it back, once. */
  record Lease<V>(V value, Runnable release) {}

  /** Keeps the {@code mostIdle} most recently used values that have no user. */
  Shared(int mostIdle, Consumer<V> free) {
    this.mostIdle = mostIdle;
    this.free = free;
  }

  synchronized Lease<V> acquire(Object key, Supplier<V> load) {
    Entry entry = entries.computeIfAbsent(key, absent -> new Entry(load.get()));
    entry.users++;
    return new Lease<>(entry.value, () -> release(entry));
  }

  private synchronized void release(Entry entry) {
    entry.users--;
    trim(mostIdle);
  }

  /** Frees all but {@code keep} of the values that have no user. */
  synchronized void trim(int keep) {
    List<Entry> idle = new ArrayList<>(entries.values());
    idle.removeIf(entry -> entry.users > 0);
    for (Entry entry : idle.subList(0, Math.max(0, idle.size() - keep))) {
      entries.values().remove(entry);
      free.accept(entry.value);
    }
  }
}
