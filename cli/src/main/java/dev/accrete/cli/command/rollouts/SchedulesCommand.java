package dev.accrete.cli.command.rollouts;

import com.fasterxml.jackson.databind.JsonNode;
import dev.accrete.cli.client.ApiClient;
import dev.accrete.cli.client.HttpTransport;
import dev.accrete.cli.command.IdCommand;
import dev.accrete.cli.option.ReasonOption;
import dev.accrete.learner.BadInputException;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "schedules",
    description = "List schedules, or pause, resume, run or delete one.",
    subcommands = {
      SchedulesCommand.Listing.class,
      SchedulesCommand.Pause.class,
      SchedulesCommand.Resume.class,
      SchedulesCommand.RunNow.class,
      SchedulesCommand.Remove.class
    })
public final class SchedulesCommand extends ListSchedulesCommand {
  @Command(name = "list", description = "List schedules.")
  static final class Listing extends ListSchedulesCommand {}

  abstract static class Change extends IdCommand {
    @Mixin ReasonOption reason;

    Change() {
      super("schedule");
    }

    abstract JsonNode send(HttpTransport server) throws IOException;

    @Override
    protected int run(ApiClient api, HttpTransport server) throws IOException {
      JsonNode schedule = send(server);
      output.json(schedule);
      output.line(
          "Schedule %s is %s."
              .formatted(schedule.path("id").asText(), schedule.path("state").asText()));
      return 0;
    }
  }

  @Command(name = "pause", description = "Pause a schedule.")
  static final class Pause extends Change {
    @Override
    JsonNode send(HttpTransport server) throws IOException {
      return server.post(route(server).addPathSegment("pause"), reason.body());
    }
  }

  @Command(name = "resume", description = "Resume a paused schedule.")
  static final class Resume extends Change {
    @Override
    JsonNode send(HttpTransport server) throws IOException {
      return server.post(route(server).addPathSegment("resume"), reason.body());
    }
  }

  @Command(
      name = "delete",
      description = "Delete a schedule. Rollouts that it has submitted keep running.")
  static final class Remove extends Change {
    @Override
    JsonNode send(HttpTransport server) throws IOException {
      return server.delete(reason.addTo(route(server)));
    }
  }

  @Command(name = "run", description = "Look for new batches now.")
  static final class RunNow extends IdCommand {
    @Mixin ReasonOption reason;

    RunNow() {
      super("schedule");
    }

    @Override
    protected int run(ApiClient api, HttpTransport server) throws IOException {
      JsonNode run = server.post(route(server).addPathSegment("run"), reason.body());
      output.json(run);
      output.table(ListRolloutsCommand.table(run.path("rollouts")));
      if (run.hasNonNull("error")) {
        throw new BadInputException(run.get("error").asText());
      }
      return 0;
    }
  }
}
