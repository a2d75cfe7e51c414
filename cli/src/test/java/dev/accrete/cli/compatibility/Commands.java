package dev.accrete.cli.compatibility;

import dev.accrete.cli.Main;
import dev.accrete.learner.compatibility.Surface;
import java.lang.reflect.Method;
import picocli.CommandLine;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.PositionalParamSpec;

/** Commands with their aliases, flags and arguments, as a {@link Surface}. */
final class Commands {
  // More than any command takes that has a limit.
  private static final int MANY = 4;

  private Commands() {}

  static Surface ofAccrete() throws ReflectiveOperationException {
    Method commandLine = Main.class.getDeclaredMethod("commandLine", String[].class);
    commandLine.setAccessible(true);
    return of((CommandLine) commandLine.invoke(null, (Object) new String[0]));
  }

  static Surface of(CommandLine top) {
    Surface surface = new Surface();
    add(top.getCommandName(), top, surface);
    return surface;
  }

  private static void add(String command, CommandLine line, Surface surface) {
    surface.offer(command);
    long least = 0;
    long most = 0;
    for (PositionalParamSpec argument : line.getCommandSpec().positionalParameters()) {
      least += argument.arity().min();
      most += argument.isMultiValue() ? MANY : argument.arity().max();
    }
    addCounts(command, least, most, surface);

    for (OptionSpec flag : line.getCommandSpec().options()) {
      for (String name : flag.names()) {
        addFlag(command + " " + name, flag, surface);
      }
      if (flag.required()) {
        surface.require(command, flag.longestName());
      }
    }
    // An alias is a key of this map too.
    line.getSubcommands().forEach((name, below) -> add(command + " " + name, below, surface));
  }

  private static void addFlag(String name, OptionSpec flag, Surface surface) {
    addCounts(name, flag.arity().min(), flag.arity().max(), surface);
    if (flag.isMultiValue()) {
      surface.offer(name + " repeats");
    }
    if (flag.negatable()) {
      surface.offer(name + " can be negated");
    }
    if (!flag.splitRegex().isEmpty()) {
      surface.offer(name + " splits at " + flag.splitRegex());
    }
  }

  private static void addCounts(String name, long least, long most, Surface surface) {
    for (long count = least; count <= Math.min(most, MANY); count++) {
      surface.offer(name + " takes " + (count == MANY ? "many" : String.valueOf(count)));
    }
  }
}
