package dev.accrete.cli;

import picocli.CommandLine.Option;

/** {@code --override}, for the commands that put a version in service. */
public final class OverrideFlag {
  @Option(
      names = "--override",
      description = "As an admin, even if it is gated, rejected or waiting. Needs --reason.")
  public boolean given;
}
