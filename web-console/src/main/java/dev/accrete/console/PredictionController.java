package dev.accrete.console;

import dev.accrete.learner.image.Pictures;
import dev.accrete.registry.Version;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.MediaType;
import io.micronaut.http.annotation.Controller;
import io.micronaut.http.annotation.Post;
import io.micronaut.scheduling.TaskExecutors;
import io.micronaut.scheduling.annotation.ExecuteOn;
import java.util.List;

/** Answers for uploaded images. */
@Controller("/api/v1/models/{model}/versions/{version}/predictions")
@ExecuteOn(TaskExecutors.IO)
final class PredictionController {
  record Answers(int version, List<PredictionBatch.Result> predictions) {}

  private final Backend backend;

  PredictionController(Backend backend) {
    this.backend = backend;
  }

  @Post(consumes = MediaType.ALL)
  Answers predict(HttpRequest<?> request, String model, String version) {
    int top = (int) new Query(request, "top").whole("top", 5, 1, Limits.SCORES);
    Version serving = backend.version(model, version);
    return backend
        .loaded()
        .with(
            serving,
            loaded -> {
              PredictionBatch batch = new PredictionBatch(backend, loaded, serving.number(), top);
              read(request, batch);
              return new Answers(
                  serving.number(), batch.recordAndFinish(Texts.model(model), Token.HOLDER));
            });
  }

  private static void read(HttpRequest<?> request, PredictionBatch batch) {
    String type = Bodies.type(request);
    if (type.startsWith("image/") || type.equals(MediaType.APPLICATION_OCTET_STREAM)) {
      batch.add("image", Bodies.bytes(request, Pictures.MAX_BYTES));
      return;
    }
    if (!type.equals(Bodies.TAR)) {
      throw new Refusal(
          415, "Send one image with Content-Type: image/*, or several as " + Bodies.TAR);
    }
    try (TarUpload tar = Bodies.tar(request, Limits.PREDICT_FILES)) {
      for (TarUpload.Entry entry = tar.next(); entry != null; entry = tar.next()) {
        if (entry.size() > Pictures.MAX_BYTES) {
          batch.fail(
              entry.name(), "the file is over the limit of " + (Pictures.MAX_BYTES >> 20) + " MiB");
        } else {
          batch.add(entry.name(), entry.image());
        }
      }
    }
  }
}
