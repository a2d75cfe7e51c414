package dev.accrete.local.endpoint;

import java.net.URI;
import java.util.Map;

/** Where the three servers listen, and how to sign in to them. */
public record Endpoints(Database database, ObjectStore objects, Temporal temporal) {

  /** The environment variables that point a server or a worker at these servers. */
  public Map<String, String> settings() {
    return Map.of(
        "ACCRETE_DB_URL", database.jdbcUrl(),
        "ACCRETE_DB_USER", database.user(),
        "ACCRETE_DB_PASSWORD", database.password(),
        "ACCRETE_S3_ENDPOINT", objects.endpoint().toString(),
        "ACCRETE_S3_ACCESS_KEY", objects.accessKey(),
        "ACCRETE_S3_SECRET_KEY", objects.secretKey(),
        "ACCRETE_S3_BUCKET", objects.bucket(),
        "ACCRETE_S3_REGION", "us-east-1",
        "ACCRETE_TEMPORAL_ADDRESS", temporal.target(),
        "ACCRETE_TEMPORAL_NAMESPACE", temporal.namespace());
  }

  /** A PostgreSQL database and its owner. */
  public record Database(String jdbcUrl, String user, String password) {
    @Override
    public String toString() {
      return jdbcUrl;
    }
  }

  /** An S3 server, addressed by path, and a bucket that exists on it. */
  public record ObjectStore(URI endpoint, String accessKey, String secretKey, String bucket) {
    @Override
    public String toString() {
      return endpoint + "/" + bucket;
    }
  }

  /**
   * A Temporal front end.
   *
   * @param target host and port
   * @param durable false for the stand-in that keeps workflows in memory alone
   */
  public record Temporal(String target, String namespace, boolean durable) {}
}
