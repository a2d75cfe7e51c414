package dev.accrete.learner.source;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.accrete.learner.BadInputException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A file's bytes as text, in whatever encoding an editor or a spreadsheet gave it. */
public final class TextDecoder {
  static final int MAX_BYTES = 256 << 20;

  private static final Pattern NOT_ASCII =
      Pattern.compile("[A-Za-z]{0,40}([^\\x00-\\x7f]+)[A-Za-z]{0,40}");

  /** In western words, accented letters come alone or in pairs, among plain ones. */
  private static final Pattern WESTERN =
      Pattern.compile(
          "[\\p{L}\u00a0\u00b0\u2013\u2014\u2018\u2019\u201c\u201d&&[^\u00aa\u00ba]]{1,2}");

  private TextDecoder() {}

  /** Nothing for a file that is in none of Unicode's encodings. */
  public static Optional<String> unicode(Path file) {
    byte[] bytes = bytes(file);
    return strictly(bytes, unicodeOf(bytes)).map(TextDecoder::unmarked);
  }

  private static String unmarked(String text) {
    return text.replace("\ufeff", "").replace("\u001a", "");
  }

  private static byte[] bytes(Path file) {
    try {
      if (Files.size(file) > MAX_BYTES) {
        throw new BadInputException(
            file + " is over the limit of " + (MAX_BYTES >> 20) + " MiB for a list");
      }
      return Files.readAllBytes(file);
    } catch (IOException e) {
      throw new BadInputException(file + " cannot be read", e);
    }
  }

  static String read(Path path, String file, Consumer<String> warnings) {
    byte[] bytes = bytes(path);
    Optional<String> unicode = strictly(bytes, unicodeOf(bytes));
    String text = unicode.orElseGet(() -> new String(bytes, Charset.forName("windows-1252")));
    if (text.indexOf(0) >= 0) {
      throw new NotAListException(
          file
              + " is not a folder, a zip or tar file, a Parquet file, or a list in CSV, JSON or .xlsx");
    }
    if (unicode.isEmpty()) {
      warnings.accept(
          file
              + " is not in UTF-8, and was read as Windows-1252, as in '"
              + westernWord(file, text)
              + "'");
    }
    return unmarked(text);
  }

  /** Nothing in a file names its code page, so only one that looks western is read. */
  private static String westernWord(String file, String text) {
    String first = "";
    for (Matcher word = NOT_ASCII.matcher(text); word.find(); ) {
      if (!isWestern(word)) {
        throw new BadInputException(
            "%s, line %d, is not in UTF-8, and its code page cannot be told; save it as UTF-8"
                .formatted(file, text.substring(0, word.start(1) + 1).lines().count()));
      }
      first = first.isEmpty() ? word.group() : first;
    }
    return first;
  }

  static boolean looksWestern(String text) {
    return NOT_ASCII.matcher(text).results().allMatch(TextDecoder::isWestern);
  }

  private static boolean isWestern(MatchResult word) {
    boolean lone = word.group().equals(word.group(1)) && word.group().length() > 1;
    return !lone && WESTERN.matcher(word.group(1)).matches();
  }

  /** With a mark or without: the first characters of a list are nearly always ASCII. */
  private static Charset unicodeOf(byte[] bytes) {
    String head = HexFormat.of().formatHex(bytes, 0, Math.min(4, bytes.length));
    if (head.matches("fffe0000|..000000")) {
      return Charset.forName("UTF-32LE");
    } else if (head.startsWith("0000")) {
      return Charset.forName("UTF-32BE");
    } else if (head.matches("fffe.*|..00.*")) {
      return StandardCharsets.UTF_16LE;
    }
    return head.matches("feff.*|00.*") ? StandardCharsets.UTF_16BE : UTF_8;
  }

  static Optional<String> strictly(byte[] bytes, Charset charset) {
    try {
      return Optional.of(charset.newDecoder().decode(ByteBuffer.wrap(bytes)).toString());
    } catch (CharacterCodingException e) {
      return Optional.empty();
    }
  }
}
