package dev.accrete.console;

import io.micronaut.http.annotation.Controller;
import io.micronaut.http.annotation.Get;
import java.util.Map;

/** Says that the server is listening, and nothing that needs a token. */
@Controller(HealthController.PATH)
final class HealthController {
  static final String PATH = "/api/v1/health";

  @Get
  Map<String, String> health() {
    return Map.of("status", "up");
  }
}
