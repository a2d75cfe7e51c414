package dev.accrete.registry.jdbc;

import java.time.Instant;

/** A model whose row this transaction has locked. {@code now} is the time of all its changes. */
public record LockedModel(long id, String name, Instant now, boolean archived) {}
