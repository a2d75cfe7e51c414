package dev.accrete.console;

import com.google.common.base.Throwables;
import dev.accrete.activities.Platform;
import dev.accrete.activities.Settings;
import dev.accrete.learner.BadInputException;
import io.micronaut.context.ApplicationContext;
import io.micronaut.http.server.exceptions.ServerStartupException;
import io.micronaut.runtime.server.EmbeddedServer;
import java.net.URI;
import java.util.Map;

/** The HTTP server. It holds no state of its own, so any number can serve one registry. */
public final class Server implements AutoCloseable {
  private final ApplicationContext context;
  private final Backend backend;
  private final URI url;

  private Server(ApplicationContext context, Backend backend, URI url) {
    this.context = context;
    this.backend = backend;
    this.url = url;
  }

  /**
   * Returns once it listens.
   *
   * @throws BadInputException if there is no token, or the address cannot be listened on
   */
  public static Server start(Platform platform) {
    Settings settings = platform.settings();
    String token = settings.required("ACCRETE_TOKEN").strip();
    String host = settings.text("ACCRETE_HOST", "127.0.0.1");
    int port = settings.whole("ACCRETE_PORT", 8080, 65_535);
    Backend backend = Backend.on(platform);
    ApplicationContext context =
        ApplicationContext.builder()
            // Deduction probes cloud metadata addresses.
            .deduceEnvironment(false)
            .deduceCloudEnvironment(false)
            .enableDefaultPropertySources(false)
            .banner(false)
            .properties(properties(host, port))
            .singletons(backend, new Token(token))
            .start();
    try {
      int bound = context.getBean(EmbeddedServer.class).start().getPort();
      String name = host.contains(":") ? "[" + host + "]" : host;
      return new Server(context, backend, URI.create("http://" + name + ":" + bound));
    } catch (ServerStartupException e) {
      context.close();
      throw new BadInputException(
          "Cannot listen on %s:%d: %s"
              .formatted(host, port, Throwables.getRootCause(e).getMessage()),
          e);
    }
  }

  private static Map<String, Object> properties(String host, int port) {
    return Map.ofEntries(
        Map.entry("micronaut.server.host", host),
        Map.entry("micronaut.server.port", port),
        Map.entry("micronaut.server.max-request-size", Limits.UPLOAD_BYTES),
        // An evaluation is answered when it ends, and sends nothing until then.
        Map.entry("micronaut.server.idle-timeout", "12h"),
        // Room for a query that names every class.
        Map.entry("micronaut.server.netty.max-initial-line-length", Limits.REQUEST_LINE_BYTES),
        Map.entry("micronaut.server.max-params", Limits.REQUEST_LINE_BYTES),
        Map.entry("micronaut.server.semicolon-is-normal-char", true),
        Map.entry("netty.default.allocator.max-order", 3),
        // Otherwise closing waits two idle seconds for each group of threads.
        Map.entry("micronaut.netty.event-loops.default.shutdown-quiet-period", "0s"),
        Map.entry("micronaut.server.netty.parent.shutdown-quiet-period", "0s"),
        Map.entry("jackson.serialization-inclusion", "ALWAYS"),
        Map.entry("jackson.serialization.write-dates-as-timestamps", false));
  }

  public URI url() {
    return url;
  }

  @Override
  public void close() {
    context.close();
    backend.stop();
  }
}
