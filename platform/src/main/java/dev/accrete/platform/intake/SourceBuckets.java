package dev.accrete.platform.intake;

import dev.accrete.learner.BadInputException;
import dev.accrete.learner.image.Names;
import dev.accrete.platform.config.Setting;
import dev.accrete.platform.config.Settings;
import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.registry.error.DamagedArtifactException;
import dev.accrete.registry.store.Bucket;
import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/** Read-only access to the buckets that the operator allows as sources. */
public final class SourceBuckets implements AutoCloseable {

  private final Settings settings;
  private final Set<String> allowed;
  private final Map<String, Bucket> opened = new ConcurrentHashMap<>();

  public SourceBuckets(Settings settings) {
    this.settings = settings;
    this.allowed = settings.get(Setting.SOURCE_BUCKETS);
  }

  void checkAllowed(S3Prefix place) {
    if (!allowed.contains(place.bucket())) {
      throw new BadInputException(
          "The bucket '"
              + place.bucket()
              + "' is not an allowed source; the operator lists those in "
              + Setting.SOURCE_BUCKETS);
    }
    if (place.bucket().equals(settings.bucket().name())
        && (place.prefix().isEmpty()
            || ObjectStorage.AREAS.stream().anyMatch(place.prefix()::startsWith))) {
      throw new BadInputException(place + " holds Accrete's own objects, and cannot be a source");
    }
  }

  /** The names of the folders directly under a prefix, in order. */
  public List<String> folders(S3Prefix place) {
    return read(place, bucket -> bucket.folders(place.prefix())).stream()
        .map(key -> key.substring(place.prefix().length(), key.length() - 1))
        .filter(name -> !name.isEmpty() && !Names.isHidden(name))
        .sorted()
        .toList();
  }

  List<Bucket.Entry> objects(S3Prefix place, int most) {
    return read(place, bucket -> bucket.list(place.prefix(), most));
  }

  public boolean has(S3Prefix place, String name) {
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
