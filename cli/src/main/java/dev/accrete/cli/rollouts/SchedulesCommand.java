package dev.accrete.cli.rollouts;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.IdCommand;
import dev.accrete.cli.ReasonFlag;
import dev.accrete.cli.client.Api;
import dev.accrete.cli.client.Transport;
import dev.accrete.learner.BadInputException;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "schedules",
    description = "List schedules; or pause, resume, run or delete one.",
    subcommands = {
      SchedulesCommand.Listing.class,
      SchedulesCommand.Pause.class,
      SchedulesCommand.Resume.class,
      SchedulesCommand.RunNow.class,
      SchedulesCommand.Remove.class
    })
public final class SchedulesCommand extends ScheduleList {
  @Command(name = "list", description = "List schedules.")
  static final class Listing extends ScheduleList {}

  abstract static class Change extends IdCommand {
    @Mixin ReasonFlag reason;

    Change() {
      super("schedule");
    }

    abstract JsonNode send(Transport server) throws IOException;

    @Override
    protected int run(Api api, Transport server) throws IOException {
      JsonNode schedule = send(server);
      output.json(schedule);
      output.line(
          "Schedule %s is %s."
              .formatted(schedule.path("id").asText(), schedule.path("state").asText()));
      return 0;
    }
  }

  @Command(name = "pause", description = "Stop a schedule until it is resumed.")
  static final class Pause extends Change {
    @Override
    JsonNode send(Transport server) throws IOException {
      return server.post(route(server).addPathSegment("pause"), reason.body());
    }
  }

  @Command(name = "resume", description = "Let a paused schedule run again.")
  static final class Resume extends Change {
    @Override
    JsonNode send(Transport server) throws IOException {
      return server.post(route(server).addPathSegment("resume"), reason.body());
    }
  }

  @Command(
      name = "delete",
      description = "Delete a schedule. The rollouts that it has submitted go on.")
  static final class Remove extends Change {
    @Override
    JsonNode send(Transport server) throws IOException {
      return server.delete(reason.addTo(route(server)));
    }
  }

  @Command(name = "run", description = "Look for new batches now.")
  static final class RunNow extends IdCommand {
    @Mixin ReasonFlag reason;

    RunNow() {
      super("schedule");
    }

    @Override
    protected int run(Api api, Transport server) throws IOException {
      JsonNode run = server.post(route(server).addPathSegment("run"), reason.body());
      output.json(run);
      output.table(RolloutList.table(run.path("rollouts")));
      if (run.hasNonNull("error")) {
        throw new BadInputException(run.get("error").asText());
      }
      return 0;
    }
  }
}
