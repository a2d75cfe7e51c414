package dev.accrete.cli.option;

import dev.accrete.cli.terminal.Terminal;
import dev.accrete.learner.source.Source;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The sources that a command reads, open until it has sent their files. */
public final class OpenSources implements AutoCloseable {
  public static final String KINDS =
      "A folder with a subfolder for each class, a zip or tar.gz of one, or a CSV of paths and labels";

  private final List<Source> opened = new ArrayList<>();

  public Source open(Path path) {
    Source source = Source.open(path);
    opened.add(source);
    source.warnings().forEach(warning -> Terminal.note("Warning: " + warning));
    return source;
  }

  @Override
  public void close() {
    opened.forEach(Source::close);
  }
}
