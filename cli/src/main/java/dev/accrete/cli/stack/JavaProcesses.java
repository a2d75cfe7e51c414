package dev.accrete.cli.stack;

import dev.accrete.platform.config.Setting;
import dev.accrete.platform.config.Settings;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Describes further JVMs of this same build, which inherit this one's environment. */
public final class JavaProcesses {
  // By default the optimising compiler takes a third of a start's processor time, for code that
  // loads classes and then goes quiet. Loops over pixels and matrices soon pass these counts too.
  private static final List<String> OPTIMISE_LATER =
      List.of(
          "-XX:Tier4InvocationThreshold=500000",
          "-XX:Tier4MinInvocationThreshold=60000",
          "-XX:Tier4CompileThreshold=1500000",
          "-XX:Tier4BackEdgeThreshold=2000000");

  private JavaProcesses() {}

  public static ProcessBuilder of(
      Home home, List<String> options, String mainClass, String... arguments) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.add("--enable-native-access=ALL-UNNAMED");
    command.add("-Dsun.misc.unsafe.memory.access=allow");
    command.add("-XX:+ExitOnOutOfMemoryError");
    command.add("-Dfile.encoding=UTF-8");
    command.addAll(OPTIMISE_LATER);
    command.addAll(options);
    command.addAll(List.of("-cp", classPath(), mainClass));
    command.addAll(List.of(arguments));

    // It must not hold on to the caller's folder, so relative paths are resolved here.
    ProcessBuilder program = new ProcessBuilder(command).directory(home.folder().toFile());
    Map<String, String> environment = program.environment();
    for (Setting<?> setting : Setting.all()) {
      if (setting.isPath()) {
        environment.computeIfPresent(
            setting.name(), (name, path) -> path.isEmpty() ? path : absolute(path));
      }
    }
    environment.put(Setting.HOME.name(), home.folder().toString());
    environment.put("OPT_OUT_TRACKING", "true");
    return program;
  }

  /** The words of {@code ACCRETE_JAVA_OPTS}. */
  public static List<String> usersOptions() {
    String options = Settings.ofEnvironment().get(Setting.JAVA_OPTS);
    return Arrays.stream(options.split("\\s+")).filter(word -> !word.isEmpty()).toList();
  }

  static String classPath() {
    return Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
        .map(JavaProcesses::absolute)
        .collect(Collectors.joining(File.pathSeparator));
  }

  private static String absolute(String path) {
    return Path.of(path).toAbsolutePath().toString();
  }
}
