package dev.accrete.learner.source;

import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the user has said about a source.
 *
 * @param classes those that they want, or none for all
 * @param pathColumn a list's column of files, by its header or by its number from 1
 * @param scratch where archives are unpacked; null for the system's temporary folder
 */
public record SourceOptions(
    List<String> classes,
    @Nullable String pathColumn,
    @Nullable String labelColumn,
    @Nullable Path scratch) {
  public static SourceOptions ofClasses(List<String> classes) {
    return new SourceOptions(classes, null, null, null);
  }
}
