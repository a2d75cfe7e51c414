package dev.accrete.console.serving;

import dev.accrete.learner.BadInputException;
import dev.accrete.registry.Aliases;
import dev.accrete.registry.Predictions;
import dev.accrete.registry.Registry;
import dev.accrete.registry.Trials;
import dev.accrete.registry.Version;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One request's images. A request for {@code live} shares them out among its canary and shadow. */
public final class Inquiry implements AutoCloseable {
  /**
   * Who asks which version, and for how many scores.
   *
   * @param whole one version answers every image, and one bad image fails them all
   */
  public record Terms(String model, String reference, String caller, int top, boolean whole) {}

  /**
   * The answers to a request for {@code version}.
   *
   * @param trial a canary or a shadow is running, so some answers may be from another version
   */
  public record Answers(int version, boolean trial, List<Outcome> predictions) {}

  private record Canary(Trials.Trial trial, Lane lane, Comparisons.Sample sample) {}

  private static final Logger LOG = LoggerFactory.getLogger(Inquiry.class);

  private final long started = System.nanoTime();
  private final double draw = ThreadLocalRandom.current().nextDouble();
  private final List<LoadedVersions.Lease> leases = new ArrayList<>();
  private final List<Comparisons.Sample> samples = new ArrayList<>();
  private final SortedMap<Integer, Outcome> outcomes = new TreeMap<>();
  private final Serving serving;
  private final Terms terms;
  private final Lane asked;
  private final boolean keepsInputs;
  private @Nullable Canary canary;
  private Comparisons.@Nullable Sample shadow;
  private int files;

  Inquiry(Serving serving, Terms terms) {
    this.serving = serving;
    this.terms = terms;
    Registry registry = serving.platform.registry();
    Version version = serving.usable(terms.model(), terms.reference());
    keepsInputs = registry.policies().get(terms.model()).keepInputs();
    List<Trials.Trial> trials =
        terms.reference().equals(Aliases.LIVE)
            ? registry.trials().running(terms.model())
            : List.of();
    asked = lane(version);
    trials.forEach(this::join);
  }

  public void add(String file, byte[] bytes) {
    int place = files++;
    ThreadLocalRandom random = ThreadLocalRandom.current();
    if (canary != null && (terms.whole() ? draw : random.nextDouble()) < canary.trial().share()) {
      canary.sample().add(place, bytes);
      canary.lane().add(place, file, bytes);
      return;
    }
    if (shadow != null && random.nextDouble() < shadow.trial.share()) {
      shadow.add(place, bytes);
    }
    asked.add(place, file, bytes);
  }

  void fail(String file, String error) {
    outcomes.put(files++, new Outcome.Failed(file, error));
  }

  Answers recordAndFinish() {
    if (files == 0) {
      throw new BadInputException("The request has no images");
    }
    List<Lane> lanes = canary == null ? List.of(asked) : List.of(asked, canary.lane());
    lanes.forEach(Lane::finish);
    lanes.forEach(lane -> outcomes.putAll(lane.outcomes));
    for (Outcome outcome : outcomes.values()) {
      if (terms.whole() && outcome instanceof Outcome.Failed failed) {
        throw new BadInputException(failed.file() + ": " + failed.error());
      }
    }
    int millis = (int) TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - started);
    List<Predictions.Batch> batches =
        lanes.stream()
            .filter(lane -> !lane.answers.isEmpty())
            .map(
                lane ->
                    new Predictions.Batch(
                        terms.model(), lane.version, terms.caller(), millis, lane.answers))
            .toList();
    if (!batches.isEmpty()) {
      serving.records.submit(batches);
    }
    batches.forEach(
        batch -> serving.metrics.answered(batch.model(), batch.version(), batch.answers().size()));
    samples.forEach(sample -> sample.compareSoon(outcomes));
    samples.clear();
    return new Answers(
        asked.version, canary != null || shadow != null, List.copyOf(outcomes.values()));
  }

  private void join(Trials.Trial trial) {
    if (trial.kind() == Trials.Kind.SHADOW) {
      shadow = sample(trial, trial.version());
      return;
    }
    try {
      canary =
          new Canary(
              trial,
              lane(serving.usable(terms.model(), Integer.toString(trial.version()))),
              sample(trial, asked.version));
    } catch (RuntimeException e) {
      // It was trusted with a share of the traffic, and must not take all of it down.
      LOG.error(
          "The canary of '{}' cannot be loaded, so the live version answers: {}",
          terms.model(),
          e.toString());
    }
  }

  private Comparisons.Sample sample(Trials.Trial trial, int otherVersion) {
    Comparisons.Sample sample = serving.comparisons.new Sample(terms.model(), trial, otherVersion);
    samples.add(sample);
    return sample;
  }

  private Lane lane(Version version) {
    LoadedVersions.Lease lease = serving.loaded.lease(version);
    leases.add(lease);
    return new Lane(version.number(), lease.loaded(), terms.top(), serving.decoders, this::keep);
  }

  private boolean keep(String digest, byte[] image) {
    return keepsInputs && serving.inputs.keep(terms.model(), digest, image);
  }

  @Override
  public void close() {
    samples.forEach(Comparisons.Sample::release);
    leases.forEach(LoadedVersions.Lease::close);
  }
}
