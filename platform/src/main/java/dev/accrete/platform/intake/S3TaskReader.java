package dev.accrete.platform.intake;

import com.google.common.base.Splitter;
import com.google.common.collect.Lists;
import dev.accrete.learner.BadInputException;
import dev.accrete.learner.Progress;
import dev.accrete.learner.image.Names;
import dev.accrete.learner.image.Pictures;
import dev.accrete.learner.source.Source;
import dev.accrete.learner.source.Tree;
import dev.accrete.platform.storage.ImageSpool;
import dev.accrete.registry.model.TaskRequest;
import dev.accrete.registry.store.Bucket;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads a task from {@code s3://} prefixes. A prefix holds class folders; or {@code train/}, with
 * evaluation images beside it.
 */
public final class S3TaskReader {
  private record Layout(S3Prefix training, @Nullable S3Prefix evaluation, List<String> warnings) {}

  private record Image(S3Prefix place, String key, String label, ImageSpool spool) {}

  private static final int MOST_FILES = Source.MAX_FILES;
  private static final int DOWNLOADS = 8;
  private static final Pattern LABEL = Pattern.compile("[^\\p{Cc}\\p{Cs}\\p{Zl}\\p{Zp}]{1,255}");

  private final SourceBuckets buckets;

  public S3TaskReader(SourceBuckets buckets) {
    this.buckets = buckets;
  }

  void checkAllowed(TaskRequest.Source source) {
    buckets.checkAllowed(S3Prefix.parse(source.training()));
    if (source.evaluation() != null) {
      buckets.checkAllowed(S3Prefix.parse(source.evaluation()));
    }
  }

  /** Refuses a source that lacks a class folder, without listing its images. */
  void checkFilled(TaskRequest.Source source) {
    Layout layout = layout(source);
    requireClasses(
        layout.training(),
        buckets.folders(layout.training()).stream().map(Names::label).toList(),
        source.classes());
    if (layout.evaluation() != null) {
      requireClasses(layout.evaluation(), buckets.folders(layout.evaluation()), List.of());
    }
  }

  /** Gives warnings. */
  public List<String> fetch(TaskRequest.Source source, TaskImages into, Progress progress) {
    Layout layout = layout(source);
    List<Image> images = list(layout.training(), source.classes(), into.training);
    requireClasses(
        layout.training(), images.stream().map(Image::label).distinct().toList(), source.classes());
    if (layout.evaluation() != null) {
      images.addAll(list(layout.evaluation(), source.classes(), into.evaluation));
    }
    ExecutorService threads = Executors.newFixedThreadPool(DOWNLOADS);
    try {
      long done = 0;
      for (List<Image> group : Lists.partition(images, DOWNLOADS)) {
        List<CompletableFuture<byte[]>> downloads =
            group.stream()
                .map(
                    image ->
                        CompletableFuture.supplyAsync(
                            () -> buckets.bytes(image.place(), image.key()), threads))
                .toList();
        for (int i = 0; i < group.size(); i++) {
          Image image = group.get(i);
          image
              .spool()
              .add(
                  image.label(),
                  "s3://" + image.place().bucket() + "/" + image.key(),
                  downloads.get(i).join());
          progress.advanced(++done, images.size());
        }
      }
    } finally {
      threads.shutdownNow();
    }
    return layout.warnings();
  }

  private Layout layout(TaskRequest.Source source) {
    S3Prefix top = S3Prefix.parse(source.training());
    S3Prefix given = source.evaluation() == null ? null : S3Prefix.parse(source.evaluation());
    requireClasses(top, buckets.folders(top), List.of());
    Tree tree = Tree.of(top.toString(), path -> buckets.folders(top.below(path)));
    return new Layout(
        top.below(tree.training()),
        given != null ? given : tree.evaluation().map(top::below).orElse(null),
        tree.warnings());
  }

  private List<Image> list(S3Prefix place, List<String> classes, ImageSpool spool) {
    List<Bucket.Entry> objects = buckets.objects(place, MOST_FILES + 1);
    if (objects.size() > MOST_FILES) {
      throw new BadInputException(
          String.format(Locale.ROOT, "%s is over the limit of %,d files", place, MOST_FILES));
    }
    Set<String> wanted = Set.copyOf(classes);
    List<Image> images = new ArrayList<>();
    for (Bucket.Entry object : objects) {
      String name = object.key().substring(place.prefix().length());
      List<String> path = Splitter.on('/').omitEmptyStrings().splitToList(name);
      if (path.size() < 2 || path.stream().anyMatch(Names::isHidden)) {
        continue;
      }
      String label = Names.label(path.get(0));
      if (wanted.isEmpty() || wanted.contains(label)) {
        if (!LABEL.matcher(label).matches()) {
          throw new BadInputException(
              "The class of "
                  + place
                  + name
                  + " is over 255 characters, or holds a control character");
        }
        if (object.key().contains("//")) {
          // The client would fetch the key with one slash, which is another object or none.
          throw new BadInputException(place + name + " has two slashes in a row; rename it");
        }
        if (object.size() > Pictures.MAX_BYTES) {
          throw new BadInputException(
              place
                  + name
                  + " is over the limit of "
                  + (Pictures.MAX_BYTES >> 20)
                  + " MiB for an image");
        }
        images.add(new Image(place, object.key(), label, spool));
      }
    }
    return images;
  }

  private static void requireClasses(S3Prefix place, List<String> present, List<String> wanted) {
    for (String label : wanted) {
      if (!present.contains(label)) {
        throw new BadInputException("The class '" + label + "' is not in " + place);
      }
    }
    if (present.isEmpty()) {
      throw new BadInputException(place + " has no class folders with images");
    }
  }
}
