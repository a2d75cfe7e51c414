package dev.accrete.cli;

import dev.accrete.cli.command.audit.AccuracyCommand;
import dev.accrete.cli.command.audit.AuditCommand;
import dev.accrete.cli.command.audit.ExplainCommand;
import dev.accrete.cli.command.audit.ImageCommand;
import dev.accrete.cli.command.audit.KeyCommand;
import dev.accrete.cli.command.audit.LabelCommand;
import dev.accrete.cli.command.audit.PredictionsCommand;
import dev.accrete.cli.command.audit.ReplayCommand;
import dev.accrete.cli.command.audit.TraceCommand;
import dev.accrete.cli.command.audit.VerifyCommand;
import dev.accrete.cli.command.classes.ClassesCommand;
import dev.accrete.cli.command.classes.ReviewCommand;
import dev.accrete.cli.command.models.AliasCommand;
import dev.accrete.cli.command.models.ArchiveCommand;
import dev.accrete.cli.command.models.CreateCommand;
import dev.accrete.cli.command.models.DeleteCommand;
import dev.accrete.cli.command.models.DiffCommand;
import dev.accrete.cli.command.models.GcCommand;
import dev.accrete.cli.command.models.HistoryCommand;
import dev.accrete.cli.command.models.ModelsCommand;
import dev.accrete.cli.command.models.PinCommand;
import dev.accrete.cli.command.models.PolicyCommand;
import dev.accrete.cli.command.models.PromoteCommand;
import dev.accrete.cli.command.models.RollbackCommand;
import dev.accrete.cli.command.models.TrialCommand;
import dev.accrete.cli.command.models.VersionsCommand;
import dev.accrete.cli.command.predict.EvaluateCommand;
import dev.accrete.cli.command.predict.JobsCommand;
import dev.accrete.cli.command.predict.PredictCommand;
import dev.accrete.cli.command.rollouts.DecisionCommand;
import dev.accrete.cli.command.rollouts.LearnCommand;
import dev.accrete.cli.command.rollouts.RebuildCommand;
import dev.accrete.cli.command.rollouts.RetractCommand;
import dev.accrete.cli.command.rollouts.RolloutsCommand;
import dev.accrete.cli.command.rollouts.ScheduleCommand;
import dev.accrete.cli.command.rollouts.SchedulesCommand;
import dev.accrete.cli.command.tokens.TokensCommand;
import dev.accrete.cli.cuda.InstallCudaCommand;
import dev.accrete.cli.host.backup.BackupCommand;
import dev.accrete.cli.host.backup.ExportCommand;
import dev.accrete.cli.host.backup.ImportCommand;
import dev.accrete.cli.host.backup.RestoreCommand;
import dev.accrete.cli.host.benchmark.BenchmarkCommand;
import dev.accrete.cli.host.demo.DemoCommand;
import dev.accrete.cli.host.doctor.DoctorCommand;
import dev.accrete.cli.host.stack.DownCommand;
import dev.accrete.cli.host.stack.ServerCommand;
import dev.accrete.cli.host.stack.UpCommand;
import dev.accrete.cli.host.stack.WorkerCommand;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Help;

/** Every command, under its heading in {@code accrete --help}. */
enum CommandGroup {
  LEARN(
      "Learn and predict",
      DemoCommand.class,
      LearnCommand.class,
      RebuildCommand.class,
      PredictCommand.class,
      ExplainCommand.class,
      JobsCommand.class,
      EvaluateCommand.class,
      BenchmarkCommand.class),
  CLASSES("Find and correct classes", ReviewCommand.class, ClassesCommand.class),
  MODELS(
      "Manage models and versions",
      ModelsCommand.class,
      CreateCommand.class,
      VersionsCommand.class,
      DiffCommand.class,
      AliasCommand.class,
      ArchiveCommand.class,
      DeleteCommand.class),
  RELEASE(
      "Control what is live",
      PromoteCommand.class,
      RollbackCommand.class,
      RetractCommand.class,
      TrialCommand.Canary.class,
      TrialCommand.Shadow.class,
      PolicyCommand.class,
      DecisionCommand.Approve.class,
      DecisionCommand.Reject.class),
  ROLLOUTS(
      "Follow and schedule training (a rollout makes a model's next version)",
      RolloutsCommand.class,
      ScheduleCommand.class,
      SchedulesCommand.class),
  AUDIT(
      "Monitor and audit",
      PredictionsCommand.class,
      TraceCommand.class,
      ReplayCommand.class,
      ImageCommand.Find.class,
      LabelCommand.class,
      AccuracyCommand.class,
      HistoryCommand.class,
      AuditCommand.class,
      VerifyCommand.class,
      KeyCommand.class),
  STORAGE(
      "Back up and free storage",
      BackupCommand.class,
      RestoreCommand.class,
      ExportCommand.class,
      ImportCommand.class,
      GcCommand.class,
      ImageCommand.Erase.class,
      PinCommand.class),
  OPERATE(
      "Run and administer",
      UpCommand.class,
      DownCommand.class,
      ServerCommand.class,
      WorkerCommand.class,
      TokensCommand.class,
      DoctorCommand.class,
      InstallCudaCommand.class,
      CompletionCommand.class);

  private final String heading;

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  private final List<Class<?>> commands;

  CommandGroup(String heading, Class<?>... commands) {
    this.heading = heading;
    this.commands = List.of(commands);
  }

  static List<Class<?>> allCommands() {
    return Stream.of(values()).flatMap(group -> group.commands.stream()).toList();
  }

  static String nameOf(Class<?> command) {
    return command.getAnnotation(Command.class).name();
  }

  /** The list of commands in the top-level help. */
  static String render(Help help) {
    StringBuilder text = new StringBuilder();
    for (CommandGroup group : values()) {
      Map<String, Help> members = new LinkedHashMap<>(help.subcommands());
      members.keySet().retainAll(group.commands.stream().map(CommandGroup::nameOf).toList());
      text.append('\n').append(group.heading).append(":\n").append(help.commandList(members));
    }
    return text.toString();
  }
}
