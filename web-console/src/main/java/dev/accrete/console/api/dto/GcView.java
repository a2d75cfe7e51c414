package dev.accrete.console.api.dto;

import dev.accrete.platform.maintenance.GarbageCollector;
import java.util.List;
import java.util.Map;

/** What gc would remove, or has removed. {@code artifacts} gives bytes by digest. */
public record GcView(
    boolean removed,
    String plan,
    List<GarbageCollector.Loss> models,
    Map<String, Long> artifacts,
    long bytes,
    List<String> warnings) {}
