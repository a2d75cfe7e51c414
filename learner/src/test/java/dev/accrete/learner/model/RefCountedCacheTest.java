package dev.accrete.learner.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class RefCountedCacheTest {
  @Test
  void aValueIsLoadedOnceAndFreedOnlyWhenIdleAndDisplaced() {
    List<String> freed = new ArrayList<>();
    RefCountedCache<String> shared = new RefCountedCache<>(1, freed::add);
    RefCountedCache.Lease<String> first = shared.acquire("a", () -> "loaded");
    RefCountedCache.Lease<String> second = shared.acquire("a", () -> "loaded again");
    assertThat(second.value()).isEqualTo("loaded");

    first.release().run();
    shared.trim(0);
    second.release().run();
    assertThat(freed).isEmpty();

    shared.acquire("b", () -> "newer").release().run();
    assertThat(freed).containsExactly("loaded");
  }
}
