package dev.accrete.learner.source;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.accrete.learner.BadInputException;
import dev.accrete.learner.image.LabelledFile;
import dev.accrete.learner.image.Names;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.conf.PlainParquetConfiguration;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.convert.GroupRecordConverter;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.io.ColumnIOFactory;
import org.apache.parquet.io.LocalInputFile;
import org.apache.parquet.io.RecordReader;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.Type;

/**
 * Reads a Parquet file that holds images, as Hugging Face's data sets do, or that lists their
 * paths.
 */
final class ParquetFile {
  private final FileNode file;
  private final Source source;
  private final ColumnFinder finder;

  ParquetFile(FileNode file, Source source, ColumnFinder finder) {
    this.file = file;
    this.source = source;
    this.finder = finder;
  }

  static boolean isOne(Path file) {
    return new String(Archive.head(file), StandardCharsets.ISO_8859_1).startsWith("PAR1");
  }

  /**
   * A row goes to {@code held} if the file has its image's bytes, and otherwise to {@code listed}.
   */
  void read(Consumer<Columns.Row> listed, BiConsumer<LabelledFile, Columns.Row> held) {
    List<String> header = new ArrayList<>();
    List<Columns.Cells> rows = new ArrayList<>();
    Map<Integer, LabelledFile> images = new HashMap<>();
    int imageColumn;
    ParquetReadOptions.Builder builder =
        ParquetReadOptions.builder(new PlainParquetConfiguration());
    ParquetReadOptions options =
        builder.withCodecFactory(new ParquetCodecs(builder.build().getCodecFactory())).build();
    try (ParquetFileReader reader =
        ParquetFileReader.open(new LocalInputFile(source.unpacker.open(file)), options)) {
      MessageType schema = reader.getFileMetaData().getSchema();
      schema.getFields().forEach(field -> header.add(field.getName()));
      imageColumn = imageColumn(schema);
      JsonNode features =
          JsonList.JSON
              .readTree(
                  reader.getFileMetaData().getKeyValueMetaData().getOrDefault("huggingface", "{}"))
              .at("/info/features");
      checkSize(reader);
      for (PageReadStore pages = reader.readNextRowGroup();
          pages != null;
          pages = reader.readNextRowGroup()) {
        RecordReader<Group> records =
            new ColumnIOFactory()
                .getColumnIO(schema)
                .getRecordReader(pages, new GroupRecordConverter(schema));
        for (long left = pages.getRowCount(); left > 0; left--) {
          Group record = records.read();
          String where = file + ", row " + (rows.size() + 1);
          List<String> cells =
              IntStream.range(0, header.size())
                  .mapToObj(
                      column ->
                          cell(record, column, features.path(header.get(column)).path("names")))
                  .toList();
          image(record, imageColumn, where).ifPresent(image -> images.put(rows.size(), image));
          rows.add(new Columns.Cells(where, cells));
        }
      }
    } catch (BadInputException e) {
      throw e;
    } catch (IOException | RuntimeException | LinkageError e) {
      throw new BadInputException(
          file
              + " is not a whole Parquet file, or has a compression other than Snappy, Zstandard and gzip: "
              + Objects.toString(e.getMessage(), "").lines().findFirst().orElse(""),
          e);
    }
    Columns.Cells names = new Columns.Cells(file.toString(), header);
    List<Columns.Cells> head = rows.subList(0, Math.min(rows.size(), ColumnFinder.HEAD_ROWS));
    Columns columns =
        imageColumn < 0
            ? finder.under(names, head).orElseThrow(() -> finder.refusal(file))
            : finder.besidePath(names, head, imageColumn);
    int unlabelled = 0;
    for (int at = 0; at < rows.size(); at++) {
      Columns.Row row = columns.read(rows.get(at));
      LabelledFile image = images.get(at);
      // A data set's test split often has its labels withheld, as -1.
      if (finder.needsLabels() && row.label().matches("|-1")) {
        unlabelled++;
      } else if (image == null) {
        listed.accept(row);
      } else {
        held.accept(new LabelledFile(Names.label(row.label()), image.file(), image.name()), row);
      }
    }
    if (unlabelled > 0) {
      source.warn(file + " has " + unlabelled + " images with no label, and they were left out");
    }
  }

  /** A whole group of rows is in memory at once. */
  private void checkSize(ParquetFileReader reader) {
    if (reader.getRecordCount() > Source.MAX_FILES) {
      throw Source.tooMany(file.toString());
    }
    long room = Runtime.getRuntime().maxMemory() / 3;
    for (BlockMetaData group : reader.getRowGroups()) {
      if (Math.max(group.getTotalByteSize(), group.getCompressedSize()) > room) {
        throw new BadInputException(
            file
                + " has a row group over the limit of a third of the heap, "
                + (room >> 20)
                + " MiB; write it with fewer rows in a group, or raise -Xmx");
      }
    }
  }

  /** The one column of bytes, or of Hugging Face's {@code {bytes, path}}; -1 if there is none. */
  private int imageColumn(MessageType schema) {
    List<String> found =
        schema.getFields().stream()
            .filter(
                field ->
                    field.isPrimitive()
                        ? isBytes(field)
                        : field.asGroupType().containsField("bytes"))
            .map(Type::getName)
            .toList();
    String named = source.options.pathColumn();
    if (named != null && found.contains(named)) {
      return schema.getFieldIndex(named);
    }
    if (named == null && found.size() > 1 && !found.contains("image")) {
      throw new BadInputException(
          file
              + " has images in each of the columns "
              + String.join(" and ", found)
              + "; choose with --path-column");
    }
    return named != null || found.isEmpty()
        ? -1
        : schema.getFieldIndex(found.size() == 1 ? found.get(0) : "image");
  }

  private static boolean isBytes(Type field) {
    return field.asPrimitiveType().getPrimitiveTypeName() == PrimitiveType.PrimitiveTypeName.BINARY
        && field.getLogicalTypeAnnotation() == null;
  }

  private Optional<LabelledFile> image(Group record, int column, String where) {
    if (column < 0 || record.getFieldRepetitionCount(column) == 0) {
      return Optional.empty();
    }
    boolean plain = record.getType().getType(column).isPrimitive();
    if (!plain && record.getGroup(column, 0).getFieldRepetitionCount("bytes") == 0) {
      return Optional.empty();
    }
    byte[] bytes =
        (plain ? record.getBinary(column, 0) : record.getGroup(column, 0).getBinary("bytes", 0))
            .getBytes();
    String path = cell(record, column, MissingNode.getInstance());
    return Optional.of(
        new LabelledFile(
            "",
            source.unpacker.keep(where, bytes.length, new ByteArrayInputStream(bytes)),
            path.isEmpty() ? where : where + " (" + path + ")"));
  }

  /** A number is given by its name, if its column has {@code names}. */
  private static String cell(Group record, int column, JsonNode names) {
    Type type = record.getType().getType(column);
    if (record.getFieldRepetitionCount(column) != 1 || (type.isPrimitive() && isBytes(type))) {
      return "";
    }
    if (!type.isPrimitive()) {
      return type.asGroupType().containsField("path")
          ? cell(record.getGroup(column, 0), type.asGroupType().getFieldIndex("path"), names)
          : "";
    }
    String text = record.getValueToString(column, 0);
    return text.matches("[0-9]{1,9}") ? names.path(Integer.parseInt(text)).asText(text) : text;
  }
}
