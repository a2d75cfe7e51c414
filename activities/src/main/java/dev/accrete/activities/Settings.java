package dev.accrete.activities;

import com.google.common.base.Splitter;
import dev.accrete.learner.BadInputException;
import dev.accrete.learner.backbone.Hub;
import dev.accrete.registry.store.Bucket;
import dev.accrete.workflows.Queues;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.Collection;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.X509TrustManager;
import okhttp3.tls.HandshakeCertificates;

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

  Hub hub() {
    return Hub.from(environment);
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

  Set<String> queues() {
    String given = text("ACCRETE_QUEUES", Queues.GENERAL + "," + Queues.ACCELERATOR);
    Set<String> queues =
        Set.copyOf(Splitter.on(',').trimResults().splitToList(given.toLowerCase(Locale.ROOT)));
    if (!Set.of(Queues.GENERAL, Queues.ACCELERATOR).containsAll(queues)) {
      throw new BadInputException(
          "ACCRETE_QUEUES and --queues take general, accelerator or both, not '" + given + "'");
    }
    return queues;
  }

  boolean flag(String name) {
    String value = text(name, "false").strip().toLowerCase(Locale.ROOT);
    if (!value.matches("true|false")) {
      throw new BadInputException(name + " must be true or false, not '" + value + "'");
    }
    return value.equals("true");
  }

  Optional<Path> file(String name) {
    Optional<Path> file = Optional.of(text(name, "")).filter(path -> !path.isEmpty()).map(Path::of);
    if (file.isPresent() && !(Files.isRegularFile(file.get()) && Files.isReadable(file.get()))) {
      throw new BadInputException(name + " names no file that can be read: " + file.get());
    }
    return file;
  }

  /** The authorities in a PEM file, in place of Java's own. */
  Optional<X509TrustManager> trust(String name) {
    return file(name)
        .map(
            file -> {
              try (InputStream in = Files.newInputStream(file)) {
                HandshakeCertificates.Builder trusted = new HandshakeCertificates.Builder();
                Collection<? extends Certificate> found =
                    CertificateFactory.getInstance("X.509").generateCertificates(in);
                if (found.isEmpty()) {
                  throw new CertificateException("it is empty");
                }
                found.forEach(one -> trusted.addTrustedCertificate((X509Certificate) one));
                return trusted.build().trustManager();
              } catch (IOException | CertificateException e) {
                throw new BadInputException(
                    name + " names no file of PEM certificates: " + file, e);
              }
            });
  }

  String databaseUrl() {
    return matching("ACCRETE_DB_URL", "jdbc:postgresql:.+", "jdbc:postgresql://HOST:PORT/DATABASE");
  }

  String temporalAddress() {
    return matching("ACCRETE_TEMPORAL_ADDRESS", "[^/\\s]+:[0-9]{1,5}", "HOST:PORT");
  }

  String temporalNamespace() {
    return text("ACCRETE_TEMPORAL_NAMESPACE", "default");
  }

  Bucket.Address bucket() {
    String endpoint = endpoint("ACCRETE_S3_ENDPOINT");
    return new Bucket.Address(
        endpoint,
        text("ACCRETE_S3_REGION", regionOf(endpoint)),
        text("ACCRETE_S3_BUCKET", "accrete"),
        required("ACCRETE_S3_ACCESS_KEY"),
        required("ACCRETE_S3_SECRET_KEY"),
        trust("ACCRETE_S3_CA_FILE").orElse(null));
  }

  /** On the store's own server, what is not set for sources is as for the store. */
  Bucket.Address sourceBucket(String name) {
    Bucket.Address own = bucket();
    boolean beside = text("ACCRETE_SOURCE_S3_ENDPOINT", "").isEmpty();
    String endpoint = beside ? own.endpoint() : endpoint("ACCRETE_SOURCE_S3_ENDPOINT");
    boolean sameKeys = beside && text("ACCRETE_SOURCE_S3_ACCESS_KEY", "").isEmpty();
    return new Bucket.Address(
        endpoint,
        text("ACCRETE_SOURCE_S3_REGION", beside ? own.region() : regionOf(endpoint)),
        name,
        sameKeys ? own.accessKey() : required("ACCRETE_SOURCE_S3_ACCESS_KEY"),
        sameKeys ? own.secretKey() : required("ACCRETE_SOURCE_S3_SECRET_KEY"),
        trust("ACCRETE_SOURCE_S3_CA_FILE").orElse(beside ? own.trust() : null));
  }

  private String endpoint(String name) {
    return matching(name, "https?://[^/\\s]+/?", "https://HOST[:PORT]");
  }

  /** At AWS the client builds the host from the region, whatever the endpoint says. */
  private static String regionOf(String endpoint) {
    Matcher aws =
        Pattern.compile("[.-]([a-z]{2}(?:-[a-z]+)+-\\d)\\.amazonaws\\.com").matcher(endpoint);
    return aws.find() ? aws.group(1) : "us-east-1";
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
