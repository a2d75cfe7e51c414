package dev.accrete.console.pages;

import dev.accrete.activities.Timetable;
import dev.accrete.console.Backend;
import dev.accrete.console.access.Needs;
import dev.accrete.console.access.Permission;
import dev.accrete.console.http.Texts;
import dev.accrete.registry.Page;
import dev.accrete.registry.Registry;
import dev.accrete.registry.Rollout;
import dev.accrete.registry.Rollouts;
import dev.accrete.registry.Schedules;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.HttpResponse;
import io.micronaut.http.MediaType;
import io.micronaut.http.annotation.Controller;
import io.micronaut.http.annotation.Get;
import io.micronaut.http.annotation.Post;
import io.micronaut.scheduling.TaskExecutors;
import io.micronaut.scheduling.annotation.ExecuteOn;
import io.swagger.v3.oas.annotations.Hidden;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Schedules, with their next and last runs. */
@Hidden
@Controller(value = "/schedules", produces = MediaType.ALL, consumes = MediaType.ALL)
@Needs(Permission.OPERATE)
@ExecuteOn(TaskExecutors.IO)
public final class SchedulePages {
  /** {@code nextRuns} is null if Temporal does not answer. */
  public record Entry(
      Schedules.Schedule schedule, @Nullable List<Instant> nextRuns, List<Rollout> latest) {}

  private final Pages pages;
  private final Registry registry;
  private final Timetable timetable;

  SchedulePages(Pages pages, Backend backend) {
    this.pages = pages;
    this.registry = backend.registry();
    this.timetable = new Timetable(backend.platform());
  }

  @Needs(Permission.READ)
  @Get
  HttpResponse<String> schedules(HttpRequest<?> request) {
    Page<Entry> page =
        registry
            .schedules()
            .list(null, Form.inQuery(request).number("after").orElse(0), 25)
            .map(
                schedule ->
                    new Entry(
                        schedule,
                        timetable.nextRuns(schedule),
                        registry
                            .rollouts()
                            .list(new Rollouts.Filter(null, null, schedule.id(), false), true, 0, 3)
                            .items()));
    return pages.view(request, "schedules").with("page", page).ok();
  }

  @Post("/{id}")
  HttpResponse<String> change(HttpRequest<?> request, String id) {
    Form form = pages.form(request);
    timetable.change(
        Texts.id("schedule", id),
        Texts.constant("A schedule's state", Schedules.State.values(), form.required("state")),
        form.author(request));
    return Pages.goTo("/schedules");
  }
}
