package dev.accrete.registry.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.accrete.local.endpoint.Endpoints;
import dev.accrete.local.process.Loopback;
import dev.accrete.local.process.Polling;
import dev.accrete.local.process.PrivateFiles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;

/** A real MinIO, started at first use and removed when the JVM ends. */
final class Minio {
  private static Endpoints.ObjectStore running;

  private Minio() {}

  static synchronized Endpoints.ObjectStore running(String program) {
    try {
      if (running == null) {
        running = start(program);
      }
      return running;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Endpoints.ObjectStore start(String program) throws IOException {
    Path folder = Files.createTempDirectory("accrete-test-minio");
    String address = Loopback.HOST + ":" + Loopback.freePort();
    String secret = UUID.randomUUID().toString();
    ProcessBuilder command =
        new ProcessBuilder(program, "server", "--address", address, "--certs-dir", "certs", "data")
            .directory(folder.toFile());
    // It asks its makers for updates unless told not to.
    command
        .environment()
        .putAll(
            Map.of(
                "MINIO_ROOT_USER",
                "accrete",
                "MINIO_ROOT_PASSWORD",
                secret,
                "MINIO_UPDATE",
                "off",
                "MINIO_BROWSER",
                "off"));
    Path log = folder.resolve("log");
    Process server = command.redirectErrorStream(true).redirectOutput(log.toFile()).start();
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> {
                  server.destroyForcibly().onExit().join();
                  try {
                    PrivateFiles.delete(folder);
                  } catch (IOException e) {
                    throw new UncheckedIOException(e);
                  }
                }));
    assertThat(Polling.until(Duration.ofMinutes(1), () -> Files.readString(log).contains("API: ")))
        .as(Files.readString(log))
        .isTrue();
    return new Endpoints.ObjectStore(URI.create("http://" + address), "accrete", secret, "accrete");
  }
}
