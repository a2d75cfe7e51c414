package dev.accrete.activities;

import static org.assertj.core.api.Assertions.assertThat;

import dev.accrete.images.testing.Swatches;
import dev.accrete.learner.model.Manifest;
import dev.accrete.platform.intake.TaskUpload;
import dev.accrete.platform.rebuild.RebuildIntake;
import dev.accrete.registry.model.Author;
import dev.accrete.registry.model.RebuildModel;
import dev.accrete.registry.model.RebuildModel.Role;
import dev.accrete.registry.model.Rollout;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RebuildStepsTest {
  private static final Author ANA = new Author("ana", "asked");

  @TempDir Path temp;

  /** An erasure by another file of the same pixels does not stop a rebuild before its ingest. */
  @Test
  void anImageErasedAfterTheLabellingGivesTheModelOfARebuildWithoutIt() {
    try (WorkerFixture rig = new WorkerFixture(temp)) {
      rig.startWorkers();
      for (String model : List.of("without", "erased")) {
        rig.succeeded(
            rig.submit(
                model, Map.of(), task -> WorkerFixture.draw(task.training(), 12, 0, "a", "b")));
      }
      Manifest expected = manifest(rig, rebuild(rig, "without"));
      assertThat(expected.tasks().get(0).classes().values())
          .as("alignment needs model-labelled images of two classes")
          .allMatch(images -> images > 5);

      ActivityLatch ingest = new ActivityLatch("ingest");
      rig.hook = ingest;
      byte[] photo = Swatches.png("a", 999);
      UUID late = rebuild(rig, "erased", photo);
      ingest.awaitArrival();
      byte[] copy = Arrays.copyOf(photo, photo.length + 1);
      rig.platform
          .eraser()
          .erase(
              "erased",
              List.of(rig.platform.imageFinder().reader("erased").apply("copy.png", copy)),
              ANA);
      ingest.open();

      assertThat(manifest(rig, late)).isEqualTo(expected);
      assertThat(rig.done(late).rebuildLabels().personLabelled()).isEqualTo(10);
    }
  }

  /** With no evaluation images the version does not go live, which does not matter here. */
  private static Manifest manifest(WorkerFixture rig, UUID id) {
    Rollout rollout = rig.done(id);
    assertThat(rollout.version()).as("%s", rollout.error()).isEqualTo(2);
    return rig.platform
        .storage()
        .manifest(rig.registry.versions().get(rollout.model(), 2).manifest());
  }

  private static UUID rebuild(WorkerFixture rig, String model, byte[]... moreOfA) {
    try (RebuildIntake.Upload upload =
        rig.platform
            .rebuilds()
            .begin(
                new TaskUpload.Options(
                    model, Map.of(), null, null, Rollout.Terms.AT_ONCE, null, ANA),
                new RebuildModel.Inputs(Map.of(), List.of(), null, null, false, null),
                false)) {
      WorkerFixture.draw(upload.images(Role.LABELLED), 5, 100, "a", "b");
      for (byte[] image : moreOfA) {
        upload.images(Role.LABELLED).add("a", "a/more.png", image);
      }
      for (int i = 0; i < 20; i++) {
        upload
            .images(Role.UNLABELLED)
            .add("", i + ".png", Swatches.png(i < 10 ? "a" : "b", i % 10));
      }
      return upload.submit().rollout().id();
    }
  }
}
