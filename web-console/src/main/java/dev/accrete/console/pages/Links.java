package dev.accrete.console.pages;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;
import java.util.UUID;

/** The addresses of pages. */
public final class Links {
  private Links() {}

  public static String model(String name) {
    return "/models/" + encode(name);
  }

  public static String version(String model, int number) {
    return model(model) + "/versions/" + number;
  }

  public static String rollout(UUID id) {
    return "/rollouts/" + id;
  }

  public static String prediction(UUID id) {
    return "/predictions/" + id;
  }

  public static String encode(String text) {
    return URLEncoder.encode(text, UTF_8).replace("+", "%20");
  }
}
