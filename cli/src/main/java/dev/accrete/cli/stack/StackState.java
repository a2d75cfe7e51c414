package dev.accrete.cli.stack;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.accrete.local.process.PrivateFiles;
import java.io.IOException;
import java.io.StringReader;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.TreeMap;

/** What a supervisor tells its clients, through a file that only the owner can read. */
final class StackState {
  private static final String SETTING = "setting.";

  private final Path file;
  private final Properties values = new Properties();

  /** A state that says nothing yet. */
  StackState(Home home) {
    file = home.run("stack.properties");
  }

  static StackState read(Home home) throws IOException {
    StackState state = new StackState(home);
    try {
      state.values.load(new StringReader(new String(Files.readAllBytes(state.file), UTF_8)));
    } catch (NoSuchFileException | IllegalArgumentException absentOrDamaged) {
      state.values.clear();
    }
    return state;
  }

  /** The server's address, from when the stack is ready until it starts to stop. */
  Optional<String> url() {
    return Optional.ofNullable(values.getProperty("url"));
  }

  Optional<String> failure() {
    return Optional.ofNullable(values.getProperty("failure"));
  }

  /** Lines for the user who waits for the start. */
  List<String> notices() {
    return values.getProperty("notices", "").lines().toList();
  }

  /** The environment variables that lead to the database, the store and Temporal. */
  Map<String, String> settings() {
    Map<String, String> settings = new TreeMap<>();
    for (String name : values.stringPropertyNames()) {
      if (name.startsWith(SETTING)) {
        settings.put(name.substring(SETTING.length()), values.getProperty(name));
      }
    }
    return settings;
  }

  boolean isFromThisBuild() {
    return JavaProcesses.classPath().equals(values.getProperty("build"));
  }

  void announce(String notice) throws IOException {
    save("notices", values.getProperty("notices", "") + notice + "\n");
  }

  void announceReady(String url, Map<String, String> settings) throws IOException {
    settings.forEach((name, value) -> values.setProperty(SETTING + name, value));
    values.setProperty("build", JavaProcesses.classPath());
    save("url", url);
  }

  void announceFailure(String message) throws IOException {
    save("failure", message);
  }

  void withdraw() throws IOException {
    Files.deleteIfExists(file);
  }

  private void save(String name, String value) throws IOException {
    values.setProperty(name, value);
    StringWriter text = new StringWriter();
    values.store(text, null);
    PrivateFiles.write(file, text.toString());
  }
}
