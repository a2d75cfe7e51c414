package dev.accrete.activities;

import com.google.common.base.Splitter;
import dev.accrete.learner.BadInputException;
import dev.accrete.learner.source.Names;
import dev.accrete.registry.store.Bucket;
import dev.accrete.registry.store.DamagedArtifactException;
import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/** Read-only access to the buckets that the operator allows as sources. */
final class SourceBuckets implements AutoCloseable {

  private final Settings settings;
  private final Set<String> allowed;
  private final Map<String, Bucket> opened = new ConcurrentHashMap<>();

  SourceBuckets(Settings settings) {
    this.settings = settings;
    this.allowed =
        Set.copyOf(
            Splitter.on(',')
                .trimResults()
                .omitEmptyStrings()
                .splitToList(settings.text("ACCRETE_SOURCE_BUCKETS", "")));
  }

  void checkAllowed(S3Prefix place) {
    if (!allowed.contains(place.bucket())) {
      throw new BadInputException(
          "The bucket '"
              + place.bucket()
              + "' is not an allowed source; the operator lists those in ACCRETE_SOURCE_BUCKETS");
    }
    if (place.bucket().equals(settings.bucket().name())
        && (place.prefix().isEmpty()
            || Storage.AREAS.stream().anyMatch(place.prefix()::startsWith))) {
      throw new BadInputException(place + " holds Accrete's own objects, and cannot be a source");
    }
  }

  /** The names of the folders directly under a prefix, in order. */
  List<String> folders(S3Prefix place) {
    return read(place, bucket -> bucket.folders(place.prefix())).stream()
        .map(key -> key.substring(place.prefix().length(), key.length() - 1))
        .filter(name -> !name.isEmpty() && !Names.isHidden(name))
        .sorted()
        .toList();
  }

  List<Bucket.Entry> objects(S3Prefix place, int most) {
    return read(place, bucket -> bucket.list(place.prefix(), most));
  }

  boolean has(S3Prefix place, String name) {
    String key = place.prefix() + name;
    return read(place, bucket -> bucket.list(key, 1)).stream()
        .anyMatch(entry -> entry.key().equals(key));
  }

  byte[] bytes(S3Prefix place, String key) {
    return read(
        place,
        bucket -> {
          ByteArrayOutputStream bytes = new ByteArrayOutputStream();
          bucket.download(key, bytes);
          return bytes.toByteArray();
        });
  }

  private <T> T read(S3Prefix place, Function<Bucket, T> work) {
    checkAllowed(place);
    try {
      return work.apply(
          opened.computeIfAbsent(
              place.bucket(), name -> Bucket.existing(settings.sourceBucket(name))));
    } catch (IllegalStateException | DamagedArtifactException refused) {
      throw new BadInputException(place + " cannot be read. " + refused.getMessage(), refused);
    }
  }

  @Override
  public void close() {
    opened.values().forEach(Bucket::close);
  }
}
