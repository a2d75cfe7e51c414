package dev.accrete.cli.option;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Optional;
import okhttp3.HttpUrl;
import picocli.CommandLine.Option;

/** {@code --reason}, for the commands that write to the audit log. */
public final class ReasonOption {
  @Option(
      names = "--reason",
      paramLabel = "TEXT",
      description = "The reason to record in the audit log.")
  public Optional<String> text = Optional.empty();

  /** A request's body, with the reason if there is one. */
  public ObjectNode body() {
    ObjectNode body = JsonNodeFactory.instance.objectNode();
    text.ifPresent(reason -> body.put("reason", reason));
    return body;
  }

  /** For a request that has no body. */
  public HttpUrl.Builder addTo(HttpUrl.Builder url) {
    text.ifPresent(reason -> url.addQueryParameter("reason", reason));
    return url;
  }
}
