package dev.accrete.activities;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.accrete.registry.Author;
import dev.accrete.registry.Removals;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GarbageCollectorTest {
  @Test
  void whatARunningRolloutHasWrittenStaysUntilItIsCancelled(@TempDir Path folder) {
    try (Rig rig = new Rig(folder)) {
      rig.startWorkers();
      rig.succeeded(rig.submit("m", "a", "b"));
      List<String> ofTheVersion =
          rig.keys(Storage.KEPT + rig.registry.versions().get("m", 1).manifest());
      Author admin = new Author("ana", null);
      new GarbageCollector(rig.platform, null, new Removals.Rule(0, Instant.now())).collect(admin);
      List<String> before = rig.keys(Storage.KEPT);
      GarbageCollector amidABackup =
          new GarbageCollector(rig.platform, null, new Removals.Rule(0, Instant.now()));
      // On the backup's own thread it would share the connection that has the hold.
      assertThatThrownBy(
              () ->
                  rig.registry
                      .artifactWrites()
                      .holdingObjects(
                          () ->
                              CompletableFuture.supplyAsync(() -> amidABackup.collect(admin))
                                  .join()))
          .hasMessageContaining("try again after it");
      Gate gate = new Gate("register");
      rig.hook = gate;
      UUID id = rig.submit("m", "c", "d");
      gate.awaitArrival();

      assertThat(rig.keys(Storage.KEPT)).hasSizeGreaterThan(before.size());
      assertThat(
              new GarbageCollector(rig.platform, null, new Removals.Rule(0, Instant.now()))
                  .collect(admin)
                  .artifacts())
          .isEmpty();

      new Decisions(rig.platform).cancel(id, admin);
      gate.open();
      assertThat(rig.done(id).version()).isNull();
      new GarbageCollector(rig.platform, null, new Removals.Rule(0, Instant.now())).collect(admin);
      assertThat(rig.keys(Storage.KEPT))
          .containsExactlyInAnyOrderElementsOf(before)
          .containsAll(ofTheVersion);
      assertThat(rig.registry.audit().latest("m", Long.MAX_VALUE, false, 1).items().get(0).action())
          .isEqualTo("artifacts.removed");
    }
  }

  @Test
  void aLostManifestIsNamedAndWhatItMayNeedStays(@TempDir Path folder) throws IOException {
    try (Rig rig = new Rig(folder)) {
      rig.startWorkers();
      String manifest = rig.succeeded(rig.submit("m", "a", "b")).manifest();
      rig.bucket.delete(Storage.KEPT + manifest);
      Files.delete(rig.work.resolve("artifacts").resolve(manifest));

      GarbageCollector.Plan done =
          new GarbageCollector(rig.platform, null, new Removals.Rule(0, Instant.now()))
              .collect(new Author("ana", null));
      assertThat(done.artifacts()).isEmpty();
      assertThat(done.warnings()).singleElement().asString().contains(manifest);
    }
  }
}
