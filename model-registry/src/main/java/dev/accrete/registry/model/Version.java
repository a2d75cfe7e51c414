package dev.accrete.registry.model;

import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * An immutable manifest, by digest, and what the registry knows about it.
 *
 * @param task the task that this version added
 * @param accuracy on the evaluation images of all its tasks, if there are any
 * @param retracted the task that it took out of its parent
 * @param removed its artifacts have been given up, so it cannot serve
 */
public record Version(
    int number,
    @Nullable Integer parent,
    List<String> aliases,
    @Nullable Integer task,
    List<Integer> tasks,
    List<String> classes,
    String manifest,
    @Nullable Double accuracy,
    @Nullable UUID rollout,
    Instant createdAt,
    Verdict.Status status,
    @Nullable Integer retracted,
    boolean pinned,
    boolean removed) {}
