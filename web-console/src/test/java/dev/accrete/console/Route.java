package dev.accrete.console;

import java.util.List;

/** A method and a path's template. */
record Route(String method, String template) {
  /** From the server's own router, so that a new route cannot be missed. */
  static List<Route> all(Server server) {
    return server
        .router()
        .uriRoutes()
        .map(route -> new Route(route.getHttpMethodName(), route.getUriMatchTemplate().toString()))
        .filter(route -> !route.method().equals("HEAD"))
        .distinct()
        .toList();
  }

  String path() {
    return template.replaceAll("\\{[^}]*}", "x");
  }

  @Override
  public String toString() {
    return method + " " + template.replace("/api/v1", "");
  }
}
