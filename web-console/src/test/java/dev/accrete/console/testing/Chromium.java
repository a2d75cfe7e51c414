package dev.accrete.console.testing;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.common.base.Splitter;
import com.microsoft.playwright.Browser;
import com.microsoft.playwright.BrowserType;
import com.microsoft.playwright.Page;
import com.microsoft.playwright.Playwright;
import java.io.File;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

/** The machine's own Chromium, driven by Playwright. It notes each error in a page's console. */
public final class Chromium implements AutoCloseable {
  public final List<String> errors = new CopyOnWriteArrayList<>();

  private final Playwright playwright;
  private final Browser browser;

  /** Skips the tests where there is none, except in CI. */
  public Chromium() {
    Optional<Path> program = find();
    assumeTrue(
        program.isPresent() || System.getenv("CI") != null,
        "no Chromium is on the PATH, and CHROMIUM names none");
    playwright =
        Playwright.create(
            new Playwright.CreateOptions().setEnv(Map.of("PLAYWRIGHT_SKIP_BROWSER_DOWNLOAD", "1")));
    browser =
        playwright
            .chromium()
            .launch(
                new BrowserType.LaunchOptions()
                    .setExecutablePath(
                        program.orElseThrow(() -> new AssertionError("CI needs Chromium")))
                    .setArgs(
                        List.of(
                            "--disable-gpu",
                            "--disable-quic",
                            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")));
  }

  /** A window with cookies of its own. */
  public Page open(URI link) {
    Page page =
        browser
            .newContext(
                new Browser.NewContextOptions()
                    .setBaseURL(link.resolve("/").toString())
                    .setTimezoneId("Asia/Tokyo"))
            .newPage();
    page.setDefaultTimeout(90_000);
    page.onConsoleMessage(
        message -> {
          if (message.type().equals("error")) {
            errors.add(message.location() + ": " + message.text());
          }
        });
    page.onPageError(errors::add);
    page.navigate(link.toString());
    return page;
  }

  private static Optional<Path> find() {
    Stream<Path> onPath =
        Splitter.on(File.pathSeparator)
            .splitToStream(System.getenv("PATH"))
            .flatMap(
                folder ->
                    Stream.of("chromium", "chromium-browser", "google-chrome")
                        .map(name -> Path.of(folder, name)));
    return Stream.concat(Stream.ofNullable(System.getenv("CHROMIUM")).map(Path::of), onPath)
        .filter(Files::isExecutable)
        .findFirst();
  }

  @Override
  public void close() {
    playwright.close();
  }
}
