package dev.accrete.learner.source;

import dev.accrete.learner.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.apache.commons.io.IOUtils;
import org.dhatim.fastexcel.reader.Cell;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.Sheet;
import org.jspecify.annotations.Nullable;

/** Reads a list from the first sheet of an Excel workbook that has one. */
final class Workbook {
  private Workbook() {}

  static boolean isOne(Path file) {
    if (!Archive.isZip(Archive.head(file))) {
      return false;
    }
    try (ZipFile zip = new ZipFile(file.toFile(), StandardCharsets.ISO_8859_1)) {
      return zip.getEntry("xl/workbook.xml") != null;
    } catch (IOException | IllegalArgumentException e) {
      return false;
    }
  }

  static void read(FileNode file, ColumnFinder finder, Consumer<Columns.Row> visitor) {
    for (List<Columns.Cells> rows : sheets(file)) {
      List<Columns.Cells> head = rows.subList(0, Math.min(rows.size(), ColumnFinder.HEAD_ROWS));
      Optional<ColumnFinder.Found> found =
          finder.byHeader(head).or(() -> finder.byCells(head, finder.needsLabels() ? 2 : 1));
      if (found.isPresent()) {
        rows.stream()
            .skip(found.get().start())
            .forEach(row -> DelimitedList.visit(row, found.get().columns(), visitor));
        return;
      }
    }
    throw finder.refusal(file);
  }

  private static List<List<Columns.Cells>> sheets(FileNode file) {
    try {
      checkSize(file);
      try (ReadableWorkbook workbook = new ReadableWorkbook(file.fetch().toFile())) {
        List<List<Columns.Cells>> sheets = new ArrayList<>();
        for (Sheet sheet : workbook.getSheets().toList()) {
          try (var rows = sheet.openStream()) {
            sheets.add(
                rows.map(
                        row ->
                            new Columns.Cells(
                                file + ", sheet '" + sheet.getName() + "', row " + row.getRowNum(),
                                row.stream()
                                    .limit(Source.MAX_CLASSES + 10L)
                                    .map(Workbook::text)
                                    .toList()))
                    .filter(row -> !row.values().isEmpty())
                    .toList());
          }
        }
        return sheets;
      }
    } catch (BadInputException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      throw new BadInputException(file + " is not a whole Excel workbook: " + e.getMessage(), e);
    }
  }

  /** By what it really unpacks to, since the library keeps all its strings in memory. */
  private static void checkSize(FileNode file) throws IOException {
    long room = TextDecoder.MAX_BYTES;
    try (ZipFile zip = new ZipFile(file.fetch().toFile(), StandardCharsets.ISO_8859_1)) {
      for (ZipEntry entry : Collections.list(zip.entries())) {
        try (InputStream in = zip.getInputStream(entry)) {
          room -= IOUtils.skip(in, room + 1);
        }
        if (room < 0) {
          throw new BadInputException(
              file
                  + " unpacks to over the limit of "
                  + (TextDecoder.MAX_BYTES >> 20)
                  + " MiB for a list");
        }
      }
    }
  }

  /** Excel keeps the id 7 as the number 7.0. */
  private static String text(@Nullable Cell cell) {
    if (cell == null) {
      return "";
    }
    return cell.getValue() instanceof BigDecimal number && Math.abs(number.scale()) < 100
        ? number.stripTrailingZeros().toPlainString()
        : cell.getText();
  }
}
