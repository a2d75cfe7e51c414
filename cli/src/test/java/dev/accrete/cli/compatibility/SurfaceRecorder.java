package dev.accrete.cli.compatibility;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.accrete.learner.compatibility.Releases;
import org.junit.jupiter.api.Test;

/** Records a release's routes and commands. Runs only when named. */
class SurfaceRecorder {
  @Test
  void record() throws Exception {
    new ObjectMapper().writeValue(Releases.newFile("openapi.json").toFile(), Routes.document());
    Commands.ofAccrete().write(Releases.newFile("commands.txt"));
  }
}
