package dev.accrete.console.pages.signin;

import dev.accrete.console.access.Sessions;
import dev.accrete.console.access.TokenAuthenticator;
import dev.accrete.console.pages.Form;
import dev.accrete.console.pages.PageRenderer;
import io.micronaut.http.HttpRequest;
import io.micronaut.http.HttpResponse;
import io.micronaut.http.MediaType;
import io.micronaut.http.annotation.Controller;
import io.micronaut.http.annotation.Get;
import io.micronaut.http.annotation.Post;
import io.micronaut.scheduling.TaskExecutors;
import io.micronaut.scheduling.annotation.ExecuteOn;
import io.micronaut.security.annotation.Secured;
import io.micronaut.security.rules.SecurityRule;
import io.swagger.v3.oas.annotations.Hidden;
import java.util.Optional;

/** Turns a token, or a link that holds one, into a session. */
@Hidden
@Controller(produces = MediaType.ALL, consumes = MediaType.ALL)
@Secured(SecurityRule.IS_ANONYMOUS)
@ExecuteOn(TaskExecutors.IO)
final class SignInPages {
  private final PageRenderer pages;
  private final Sessions sessions;
  private final TokenAuthenticator callers;

  SignInPages(PageRenderer pages, Sessions sessions, TokenAuthenticator callers) {
    this.pages = pages;
    this.sessions = sessions;
    this.callers = callers;
  }

  @Get("/sign-in")
  HttpResponse<String> byLink(HttpRequest<?> request) {
    Optional<String> ticket = Form.inQuery(request).text("ticket");
    if (ticket.isEmpty()) {
      return pages.view(request, "signIn").ok();
    }
    return start(
        request,
        ticket.flatMap(sessions::tokenIn),
        "/",
        "This link has expired, or is from another server. 'accrete up' prints a new one.");
  }

  @Post("/sign-in")
  HttpResponse<String> byToken(HttpRequest<?> request) {
    Sessions.requireSameOrigin(request);
    Form form = Form.posted(request);
    String next = form.text("next").filter(path -> path.matches("/(?![/\\\\])[!-~]*")).orElse("/");
    return start(request, form.text("token"), next, "That token is wrong, expired or revoked.");
  }

  @Post("/sign-out")
  HttpResponse<String> signOut(HttpRequest<?> request) {
    pages.form(request);
    return PageRenderer.goTo("/sign-in").cookie(sessions.end(request));
  }

  private HttpResponse<String> start(
      HttpRequest<?> request, Optional<String> token, String next, String refusal) {
    if (token.flatMap(callers::holding).isEmpty()) {
      return pages
          .view(request, "signIn")
          .with("next", next)
          .with("refusal", refusal)
          .into(HttpResponse.unauthorized());
    }
    return PageRenderer.goTo(next).cookie(sessions.start(request, token.orElseThrow()));
  }
}
