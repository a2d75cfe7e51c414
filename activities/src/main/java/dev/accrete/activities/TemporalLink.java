package dev.accrete.activities;

import dev.accrete.learner.BadInputException;
import io.grpc.netty.shaded.io.grpc.netty.GrpcSslContexts;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslContextBuilder;
import io.temporal.serviceclient.WorkflowServiceStubsOptions;
import java.nio.file.Path;
import java.util.Optional;
import javax.net.ssl.SSLException;
import javax.net.ssl.X509TrustManager;

/** The way to Temporal: plain, or over TLS with an API key or a client's certificate. */
final class TemporalLink {
  private static final String CERTIFICATE = "ACCRETE_TEMPORAL_CERT_FILE";
  private static final String KEY = "ACCRETE_TEMPORAL_KEY_FILE";

  private TemporalLink() {}

  static WorkflowServiceStubsOptions options(Settings settings) {
    WorkflowServiceStubsOptions.Builder options =
        WorkflowServiceStubsOptions.newBuilder().setTarget(settings.temporalAddress());
    Optional<X509TrustManager> trust = settings.trust("ACCRETE_TEMPORAL_CA_FILE");
    Optional<Path> certificate = settings.file(CERTIFICATE);
    Optional<Path> key = settings.file(KEY);
    String apiKey = settings.text("ACCRETE_TEMPORAL_API_KEY", "").strip();
    String serverName = settings.text("ACCRETE_TEMPORAL_SERVER_NAME", "").strip();
    if (certificate.isPresent() != key.isPresent()) {
      throw new BadInputException(CERTIFICATE + " and " + KEY + " are set together or not at all");
    }
    boolean implied =
        trust.isPresent() || key.isPresent() || !apiKey.isEmpty() || !serverName.isEmpty();
    if (!settings.flag("ACCRETE_TEMPORAL_TLS") && !implied) {
      return options.build();
    }
    SslContextBuilder tls = GrpcSslContexts.forClient();
    trust.ifPresent(tls::trustManager);
    try {
      key.ifPresent(file -> tls.keyManager(certificate.orElseThrow().toFile(), file.toFile()));
      options.setSslContext(tls.build());
    } catch (IllegalArgumentException | SSLException e) {
      throw new BadInputException(
          CERTIFICATE
              + " and "
              + KEY
              + " must name a PEM certificate and its PKCS#8 key: "
              + e.getMessage(),
          e);
    }
    if (!apiKey.isEmpty()) {
      options.addApiKey(() -> apiKey);
    }
    if (!serverName.isEmpty()) {
      options.setChannelInitializer(channel -> channel.overrideAuthority(serverName));
    }
    return options.build();
  }
}
