package dev.accrete.cli.option;

import picocli.CommandLine.Option;

/** {@code --override}, for the commands that put a version in service. */
public final class OverrideOption {
  @Option(
      names = "--override",
      description =
          "Allow a version that would be refused, such as a gated or rejected one. Needs the admin role and --reason.")
  public boolean given;
}
