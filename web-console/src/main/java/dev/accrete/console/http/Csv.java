package dev.accrete.console.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.accrete.registry.model.Page;
import io.micronaut.http.HttpHeaders;
import io.micronaut.http.HttpResponse;
import io.micronaut.http.MutableHttpResponse;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Rows for a spreadsheet, in which no text can become a formula. */
public final class Csv {
  public static final String TYPE = "text/csv; charset=utf-8";

  /** Spreadsheets skip leading space, and some take the full-width signs as well. */
  private static final Pattern FORMULA =
      Pattern.compile("[\\t\\r]|[\\s\\h]*[=+\\-@\uff1d\uff0b\uff0d\uff20]");

  private Csv() {}

  /** A null cell is empty. Numbers stay numbers. */
  public static String row(@Nullable Object... cells) {
    Object[] safe =
        Stream.of(cells)
            .map(
                cell ->
                    cell instanceof String text && FORMULA.matcher(text).lookingAt()
                        ? "'" + text
                        : cell)
            .toArray();
    return CSVFormat.RFC4180.format(safe) + "\r\n";
  }

  /** A whole list, read a page at a time as the client takes it. */
  public static <T> MutableHttpResponse<?> download(
      String name,
      String heading,
      Page<T> first,
      Function<String, Page<T>> after,
      Function<T, String> row) {
    Flux<byte[]> rows =
        Mono.just(first)
            .expand(
                page ->
                    page.next() == null
                        ? Mono.empty()
                        : Mono.fromCallable(() -> after.apply(requireNonNull(page.next())))
                            .subscribeOn(Schedulers.boundedElastic()))
            .map(page -> page.items().stream().map(row).collect(Collectors.joining()))
            .startWith(heading)
            .filter(text -> !text.isEmpty())
            .map(text -> text.getBytes(UTF_8));
    return HttpResponse.ok(rows)
        .contentType(TYPE)
        .header(HttpHeaders.CONTENT_DISPOSITION, "attachment; filename=\"" + name + ".csv\"");
  }
}
