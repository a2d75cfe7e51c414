package dev.accrete.console.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.accrete.registry.error.NotFoundException;
import io.micronaut.http.HttpHeaders;
import io.micronaut.http.HttpResponse;
import io.micronaut.http.MediaType;
import io.micronaut.http.MutableHttpResponse;
import io.micronaut.http.annotation.Controller;
import io.micronaut.http.annotation.Get;
import io.micronaut.scheduling.TaskExecutors;
import io.micronaut.scheduling.annotation.ExecuteOn;
import io.micronaut.security.annotation.Secured;
import io.micronaut.security.rules.SecurityRule;
import io.swagger.v3.oas.annotations.Hidden;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The API's description, and the files that pages load. They hold no data, so they are open. */
@Hidden
@Controller
@Secured(SecurityRule.IS_ANONYMOUS)
@ExecuteOn(TaskExecutors.IO)
final class AssetController {
  private static final String OWN = "dev/accrete/console/assets/";
  private static final String SWAGGER = "META-INF/resources/webjars/swagger-ui/5.35.1/";
  private static final Pattern ENUM = Pattern.compile("\"enum\"\\s*:\\s*\\[[A-Z\",\\s]*]");
  private static final Pattern NAME = Pattern.compile("[a-z-]+\\.(css|js|svg)");
  private static final Map<String, String> TYPES =
      Map.of("css", "text/css", "js", "text/javascript", "svg", "image/svg+xml");

  /** The generator lists an enum's constants, where the API has their words. */
  @Get("/api/v1/openapi.json")
  HttpResponse<byte[]> description() {
    MutableHttpResponse<byte[]> generated =
        file("META-INF/swagger/openapi.json", MediaType.APPLICATION_JSON);
    return generated.body(
        ENUM.matcher(new String(requireNonNull(generated.body()), UTF_8))
            .replaceAll(list -> list.group().toLowerCase(Locale.ROOT))
            .getBytes(UTF_8));
  }

  @Get(uri = "/api/docs", produces = MediaType.ALL)
  HttpResponse<byte[]> swaggerUi() {
    return file(OWN + "api-docs.html", MediaType.TEXT_HTML)
        .header(
            "Content-Security-Policy",
            "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'");
  }

  @Get(uri = "/assets/{name:.+}", produces = MediaType.ALL)
  HttpResponse<byte[]> asset(String name) {
    Matcher parts = NAME.matcher(name);
    if (!parts.matches()) {
      throw new NotFoundException("There is no such file");
    }
    return file(
        (name.startsWith("swagger-ui") ? SWAGGER : OWN) + name,
        requireNonNull(TYPES.get(parts.group(1))));
  }

  private static MutableHttpResponse<byte[]> file(String resource, String type) {
    try (InputStream in = AssetController.class.getClassLoader().getResourceAsStream(resource)) {
      if (in == null) {
        throw new NotFoundException("There is no such file");
      }
      return HttpResponse.ok(in.readAllBytes())
          .contentType(type + "; charset=utf-8")
          .header(HttpHeaders.CACHE_CONTROL, "max-age=300");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
