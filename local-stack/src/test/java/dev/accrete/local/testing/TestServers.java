package dev.accrete.local.testing;

import dev.accrete.local.LocalServers;
import dev.accrete.local.endpoint.Endpoints;
import dev.accrete.local.process.PrivateFiles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Real servers for tests: started at first use, and removed when the JVM ends. */
public final class TestServers {
  public static final Path CACHE = Path.of(System.getProperty("user.home"), ".cache", "accrete");

  private static LocalServers servers;
  private static int tenants;

  private TestServers() {}

  /** The same database and bucket at every call. */
  public static synchronized Endpoints shared() {
    return servers().endpoints();
  }

  /** A new, empty database and bucket. Temporal's namespace is still shared. */
  public static synchronized Endpoints fresh() {
    try {
      return servers().endpoints("test" + ++tenants);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static LocalServers servers() {
    if (servers == null) {
      try {
        Path folder = Files.createTempDirectory("accrete-test-servers");
        LocalServers started =
            LocalServers.start(folder, CACHE, System.getenv(), System.err::println);
        Runtime.getRuntime().addShutdownHook(new Thread(() -> remove(started, folder)));
        servers = started;
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return servers;
  }

  private static void remove(LocalServers started, Path folder) {
    try {
      started.close();
      PrivateFiles.delete(folder);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
