package dev.accrete.learner.backbone;

import dev.accrete.learner.BadInputException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The files that make a backbone. */
public final class BackboneFiles {
  public static final String DEFAULT = "facebook/dinov2-small";

  static final String CONFIG = "config.json";
  static final String PREPROCESSOR = "preprocessor_config.json";
  static final String WEIGHTS = "model.safetensors";

  /** All but {@code preprocessor_config.json} must be there. */
  public static final List<String> NAMES = List.of(CONFIG, PREPROCESSOR, WEIGHTS);

  private BackboneFiles() {}

  /**
   * The files of a backbone folder, by name.
   *
   * @throws BadInputException if they are no supported backbone
   */
  public static Map<String, Path> inFolder(Path folder) {
    if (!Files.isDirectory(folder)) {
      throw new BadInputException("backbone folder " + folder + " does not exist");
    }
    Map<String, Path> files = present(folder);
    Checkpoint.open(folder.toString(), files);
    return files;
  }

  /** The files of a folder if there is one of that name, and else of a model on the hub. */
  public static Map<String, Path> find(String idOrFolder, Hub.Listener listener) {
    return find(idOrFolder, Hub.from(System.getenv()), listener);
  }

  public static Map<String, Path> find(String idOrFolder, Hub hub, Hub.Listener listener) {
    return Hub.isId(idOrFolder) && !Files.isDirectory(Path.of(idOrFolder))
        ? hub.fetch(idOrFolder, listener)
        : inFolder(Path.of(idOrFolder));
  }

  static Map<String, Path> present(Path folder) {
    Map<String, Path> files = new TreeMap<>();
    for (String name : NAMES) {
      if (Files.isRegularFile(folder.resolve(name))) {
        files.put(name, folder.resolve(name));
      }
    }
    return files;
  }
}
