package dev.accrete.cli.home;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The process's settings: its environment, over the file that {@code ACCRETE_SETTINGS} names. */
public final class Environment {
  static final String FILE = "ACCRETE_SETTINGS";

  /** These are needed before the file is read, or to say why it cannot be. */
  static final Set<String> NOT_IN_FILE =
      Set.of(FILE, "ACCRETE_JAVA_OPTS", "ACCRETE_LOG_LEVEL", "ACCRETE_DEBUG");

  /** Relative ones start at the file's folder, or for a variable at the current one. */
  static final Set<String> PATHS =
      Set.of(
          "ACCRETE_HOME",
          "ACCRETE_CACHE",
          "ACCRETE_WORK_DIR",
          "ACCRETE_TEMPORAL_BINARY",
          "ACCRETE_S3_CA_FILE",
          "ACCRETE_SOURCE_S3_CA_FILE",
          "ACCRETE_TEMPORAL_CA_FILE",
          "ACCRETE_TEMPORAL_CERT_FILE",
          "ACCRETE_TEMPORAL_KEY_FILE");

  private static final Set<String> TEXTS =
      Set.of(
          "ACCRETE_URL",
          "ACCRETE_TOKEN",
          "ACCRETE_HOST",
          "ACCRETE_PORT",
          "ACCRETE_MAX_WAITING",
          "ACCRETE_QUEUES",
          "ACCRETE_WORK_MB",
          "ACCRETE_DB_URL",
          "ACCRETE_DB_USER",
          "ACCRETE_DB_PASSWORD",
          "ACCRETE_S3_ENDPOINT",
          "ACCRETE_S3_ACCESS_KEY",
          "ACCRETE_S3_SECRET_KEY",
          "ACCRETE_S3_BUCKET",
          "ACCRETE_S3_REGION",
          "ACCRETE_SOURCE_BUCKETS",
          "ACCRETE_SOURCE_S3_ENDPOINT",
          "ACCRETE_SOURCE_S3_ACCESS_KEY",
          "ACCRETE_SOURCE_S3_SECRET_KEY",
          "ACCRETE_SOURCE_S3_REGION",
          "ACCRETE_TEMPORAL_ADDRESS",
          "ACCRETE_TEMPORAL_NAMESPACE",
          "ACCRETE_TEMPORAL_TLS",
          "ACCRETE_TEMPORAL_SERVER_NAME",
          "ACCRETE_TEMPORAL_API_KEY",
          "ACCRETE_OIDC_ISSUER",
          "ACCRETE_OIDC_AUDIENCE",
          "ACCRETE_OIDC_NAME_CLAIM",
          "ACCRETE_OIDC_ROLES_CLAIM",
          "ACCRETE_WEBHOOK_URL",
          "ACCRETE_WEBHOOK_SECRET",
          "ACCRETE_OPENLINEAGE_URL",
          "ACCRETE_OPENLINEAGE_API_KEY",
          "ACCRETE_OPENLINEAGE_NAMESPACE",
          "HF_ENDPOINT",
          "HF_TOKEN");

  static final Set<String> NAMES =
      Stream.of(NOT_IN_FILE, PATHS, TEXTS)
          .flatMap(Set::stream)
          .collect(Collectors.toUnmodifiableSet());

  private static @Nullable Map<String, String> settings;

  private Environment() {}

  public static synchronized Map<String, String> all() {
    if (settings == null) {
      settings = of(System.getenv());
    }
    return settings;
  }

  /** The empty text stands for one that is not set. */
  public static String get(String name) {
    return all().getOrDefault(name, "");
  }

  /** Variables that look like Accrete's, and are most likely misspelt. */
  public static List<String> unknown() {
    return all().keySet().stream()
        .filter(name -> name.startsWith("ACCRETE_") && !NAMES.contains(name))
        .sorted()
        .toList();
  }

  static Map<String, String> of(Map<String, String> variables) {
    String file = variables.getOrDefault(FILE, "");
    Map<String, String> merged =
        new HashMap<>(file.isEmpty() ? Map.of() : SettingsFile.read(Path.of(file)));
    variables.forEach(
        (name, value) ->
            merged.merge(name, value, (filed, given) -> given.isEmpty() ? filed : given));
    return Map.copyOf(merged);
  }
}
