package dev.accrete.cli.client;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.terminal.InterruptNotice;
import dev.accrete.cli.terminal.Output;
import dev.accrete.cli.terminal.ProgressBar;
import dev.accrete.cli.terminal.Terminal;
import dev.accrete.cli.terminal.Times;
import dev.accrete.learner.BadInputException;
import dev.accrete.local.process.Polling;
import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Follows a rollout to its end, with its progress, warnings and retries on standard error. */
public final class RolloutWatcher {
  private static final Duration POLL = Duration.ofMillis(250);
  private static final int POLLS_BETWEEN_STEPS = 8; // a shorter gap is not worth a word
  private static final Duration OUTAGE_LIMIT = Duration.ofMinutes(10);

  private final ApiClient api;
  private final String id;
  private final Set<String> said = new HashSet<>();
  private int idlePolls;

  private RolloutWatcher(ApiClient api, String id) {
    this.api = api;
    this.id = id;
  }

  /** The rollout once it has succeeded, is gated, or waits for approval. Other ends are thrown. */
  public static JsonNode follow(ApiClient api, JsonNode submitted) throws IOException {
    String id = submitted.path("id").asText();
    String parting =
        "Stopped watching. Rollout %s keeps running%s. To watch it again: accrete rollouts follow %1$s"
            .formatted(id, api.isLocal() ? ", and so does the local stack" : "");
    try (InterruptNotice unused = new InterruptNotice(() -> parting)) {
      return new RolloutWatcher(api, id).toEnd();
    }
  }

  private JsonNode toEnd() throws IOException {
    try (ProgressBar bar = new ProgressBar()) {
      while (true) {
        JsonNode rollout = poll();
        rollout.path("warnings").forEach(warning -> sayOnce("Warning: " + warning.asText()));
        // A retraction is live before it is evaluated, and the accelerator may be busy for hours.
        boolean onlyEvaluationLeft =
            rollout.hasNonNull("endedAt")
                && rollout.hasNonNull("retracts")
                && idlePolls > POLLS_BETWEEN_STEPS;
        if (rollout.path("done").asBoolean()
            || rollout.path("state").asText().matches("waiting|cancelled|rejected")
            || onlyEvaluationLeft) {
          return outcome(rollout);
        }
        reportRetries(rollout.path("steps"));
        show(rollout, bar);
        Polling.pause(POLL);
      }
    }
  }

  private JsonNode poll() throws IOException {
    long start = System.nanoTime();
    while (true) {
      try {
        return api.rollout(id);
      } catch (UnreachableException e) {
        if (!api.mayAnswerLater()) {
          throw new IOException(
              "the local stack has stopped; rollout " + id + " resumes when it next starts", e);
        }
        if (System.nanoTime() - start > OUTAGE_LIMIT.toNanos()) {
          throw new IOException(e.getMessage() + "; rollout " + id + " may still finish", e);
        }
        sayOnce("Waiting for the server: " + e.getMessage());
        Polling.pause(Duration.ofSeconds(1));
      }
    }
  }

  // The error of a step that is about to fail its rollout is told once, as the rollout's own.
  private void reportRetries(JsonNode steps) {
    for (int i = 0; i + 1 < steps.size(); i++) {
      JsonNode step = steps.get(i);
      if (step.hasNonNull("error") && step.path("step").equals(steps.get(i + 1).path("step"))) {
        sayOnce("Retrying " + step.path("step").asText() + ": " + step.get("error").asText());
      }
    }
  }

  private void show(JsonNode rollout, ProgressBar bar) {
    JsonNode progress = rollout.path("progress");
    if (rollout.path("state").asText().equals("scheduled")) {
      sayOnce(
          "Rollout "
              + id
              + " is scheduled for "
              + Times.show(rollout.path("at"))
              + ". Ctrl-C stops watching, but does not cancel it.");
      return;
    }
    if (!progress.isObject()) {
      if (++idlePolls > POLLS_BETWEEN_STEPS) {
        boolean queued = rollout.path("state").asText().equals("queued");
        bar.update(queued ? "waiting for earlier rollouts" : "waiting for a worker", 0, 0, "");
      }
      return;
    }
    idlePolls = 0;
    String step = progress.path("step").asText();
    String detail = "";
    if (progress.hasNonNull("file")) {
      step = "download " + progress.get("file").asText();
      detail = progress.path("done").asLong() / 1_000_000 + " MB";
    } else if (progress.hasNonNull("epoch")) {
      detail = "epoch " + progress.get("epoch") + "/" + progress.path("epochs");
      if (progress.hasNonNull("loss")) {
        detail += "  loss " + Output.decimal(progress.get("loss").asDouble());
      }
    }
    long done = progress.path("done").asLong();
    long total = progress.path("total").asLong();
    // A mistake that ingest finds is then the only line in a log.
    if (step.equals("ingest") || step.equals("fetch") || total <= 0) {
      bar.update(step, done, total, detail);
    } else {
      bar.announce(step, done, total, detail);
    }
  }

  private JsonNode outcome(JsonNode rollout) throws IOException {
    String state = rollout.path("state").asText();
    if (List.of("succeeded", "gated", "waiting").contains(state)) {
      return rollout;
    }
    String cause = rollout.path("error").path("message").asText("no cause was recorded");
    if (rollout.path("error").path("userMistake").asBoolean()) {
      throw new BadInputException("the rollout failed: " + cause);
    }
    throw new IOException("rollout " + id + " ended as " + state + ": " + cause);
  }

  private void sayOnce(String line) {
    if (said.add(line)) {
      Terminal.note(line);
    }
  }
}
