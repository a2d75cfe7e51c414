package dev.accrete.cli.option;

import picocli.CommandLine.Option;

/** {@code --override}, for the commands that put a version in service. */
public final class OverrideOption {
  @Option(
      names = "--override",
      description = "As an admin, even if it is gated, rejected or waiting. Needs --reason.")
  public boolean given;
}
