package dev.accrete.activities;

import dev.accrete.learner.BadInputException;
import dev.accrete.registry.store.Bucket;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;

/** What a server or a worker reads from its environment. */
public final class Settings {
  private final Map<String, String> environment;

  Settings(Map<String, String> environment) {
    this.environment = Map.copyOf(environment);
  }

  public String text(String name, String otherwise) {
    String value = environment.get(name);
    return value == null || value.isBlank() ? otherwise : value;
  }

  public String required(String name) {
    String value = text(name, "");
    if (value.isEmpty()) {
      throw new BadInputException(name + " is not set");
    }
    return value;
  }

  public int whole(String name, int otherwise, int most) {
    String value = text(name, Integer.toString(otherwise)).strip();
    if (!value.matches("[0-9]{1,9}") || Integer.parseInt(value) > most) {
      throw new BadInputException(
          "%s must be a whole number from 0 to %d, not '%s'".formatted(name, most, value));
    }
    return Integer.parseInt(value);
  }

  String databaseUrl() {
    return matching("ACCRETE_DB_URL", "jdbc:postgresql:.+", "jdbc:postgresql://HOST:PORT/DATABASE");
  }

  String temporalAddress() {
    return matching("ACCRETE_TEMPORAL_ADDRESS", "[^/\\s]+:[0-9]{1,5}", "HOST:PORT");
  }

  Bucket.Address bucket() {
    return new Bucket.Address(
        matching("ACCRETE_S3_ENDPOINT", "https?://[^/\\s]+/?", "https://HOST[:PORT]"),
        text("ACCRETE_S3_REGION", "us-east-1"),
        text("ACCRETE_S3_BUCKET", "accrete"),
        required("ACCRETE_S3_ACCESS_KEY"),
        required("ACCRETE_S3_SECRET_KEY"));
  }

  /** Sources are on the store's own server, unless they are given one. */
  Bucket.Address sourceBucket(String name) {
    Bucket.Address own = bucket();
    if (text("ACCRETE_SOURCE_S3_ENDPOINT", "").isEmpty()) {
      return new Bucket.Address(
          own.endpoint(), own.region(), name, own.accessKey(), own.secretKey());
    }
    return new Bucket.Address(
        matching("ACCRETE_SOURCE_S3_ENDPOINT", "https?://[^/\\s]+/?", "https://HOST[:PORT]"),
        text("ACCRETE_SOURCE_S3_REGION", "us-east-1"),
        name,
        required("ACCRETE_SOURCE_S3_ACCESS_KEY"),
        required("ACCRETE_SOURCE_S3_SECRET_KEY"));
  }

  /** An HTTP address, if it is set. */
  public Optional<URI> address(String name) {
    if (text(name, "").isEmpty()) {
      return Optional.empty();
    }
    String form = "https://HOST[:PORT][/PATH]";
    try {
      return Optional.of(
          new URI(matching(name, "https?://[^/\\s@]+(/\\S*)?", form)).parseServerAuthority());
    } catch (URISyntaxException e) {
      throw new BadInputException(name + " must have the form " + form);
    }
  }

  Path workFolder() {
    String home = text("ACCRETE_HOME", System.getProperty("user.home") + "/.accrete");
    return Path.of(text("ACCRETE_WORK_DIR", home + "/work"));
  }

  // The value is not quoted back, since an address may hold a password.
  private String matching(String name, String pattern, String form) {
    String value = required(name).strip();
    if (!value.matches(pattern)) {
      throw new BadInputException(name + " must have the form " + form);
    }
    return value;
  }
}
