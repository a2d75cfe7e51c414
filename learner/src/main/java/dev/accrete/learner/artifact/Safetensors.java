package dev.accrete.learner.artifact;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * A safetensors file: named tensors and a few texts. DJL's own reader needs the native engine and
 * drops the texts, and a checkpoint must be checked where no engine is loaded.
 */
public record Safetensors(Map<String, Tensor> tensors, Map<String, String> metadata) {
  private static final String METADATA = "__metadata__";
  private static final int MAX_HEADER_BYTES = 16 << 20;
  private static final int WRITE_BYTES = 1 << 20;
  private static final Map<String, Integer> FLOAT_BYTES =
      Map.of("F64", 8, "F32", 4, "F16", 2, "BF16", 2);

  public Safetensors {
    tensors = Collections.unmodifiableMap(new TreeMap<>(tensors));
    metadata = Map.copyOf(metadata);
  }

  public Safetensors(Map<String, Tensor> tensors) {
    this(tensors, Map.of());
  }

  public Tensor tensor(String name) {
    Tensor tensor = tensors.get(name);
    if (tensor == null) {
      throw new IllegalArgumentException("it has no tensor '" + name + "'");
    }
    return tensor;
  }

  public String text(String name) {
    String text = metadata.get(name);
    if (text == null) {
      throw new IllegalArgumentException("it has no metadata '" + name + "'");
    }
    return text;
  }

  /**
   * Maps a file into memory; tensors are read when they are used.
   *
   * @throws IllegalArgumentException if the file is no whole safetensors file
   */
  public static Safetensors read(Path file) {
    try (FileChannel channel = FileChannel.open(file)) {
      return parse(
          channel.size(), (at, length) -> channel.map(FileChannel.MapMode.READ_ONLY, at, length));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static Safetensors read(byte[] bytes) {
    try {
      return parse(bytes.length, (at, length) -> ByteBuffer.wrap(bytes).slice((int) at, length));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public void write(Path file) throws IOException {
    try (WritableByteChannel out = Channels.newChannel(Files.newOutputStream(file))) {
      write(out);
    }
  }

  public byte[] toBytes() {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try {
      write(Channels.newChannel(bytes));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  private void write(WritableByteChannel out) throws IOException {
    Map<String, Object> header = new TreeMap<>();
    if (!metadata.isEmpty()) {
      header.put(METADATA, metadata);
    }
    long offset = 0;
    for (Map.Entry<String, Tensor> entry : tensors.entrySet()) {
      Tensor tensor = entry.getValue();
      long end = offset + tensor.data().remaining();
      header.put(
          entry.getKey(),
          Map.of(
              "dtype",
              tensor.type(),
              "shape",
              tensor.shape(),
              "data_offsets",
              List.of(offset, end)));
      offset = end;
    }
    byte[] json = Json.write(header);
    // Spaces pad the header, so that the data is aligned when the file is mapped.
    byte[] padded = Arrays.copyOf(json, (json.length + 7) / 8 * 8);
    Arrays.fill(padded, json.length, padded.length, (byte) ' ');
    ByteBuffer start =
        ByteBuffer.allocate(Long.BYTES + padded.length).order(ByteOrder.LITTLE_ENDIAN);
    drain(start.putLong(padded.length).put(padded).flip(), out);
    for (Tensor tensor : tensors.values()) {
      drain(tensor.data(), out);
    }
  }

  /** Writes in pieces: a channel copies a heap buffer to a native one of its size, and keeps it. */
  private static void drain(ByteBuffer bytes, WritableByteChannel out) throws IOException {
    while (bytes.hasRemaining()) {
      int at = bytes.position();
      bytes.position(at + out.write(bytes.slice(at, Math.min(WRITE_BYTES, bytes.remaining()))));
    }
  }

  private interface Source {
    ByteBuffer slice(long at, int length) throws IOException;
  }

  private static Safetensors parse(long size, Source source) throws IOException {
    long length =
        size < Long.BYTES
            ? -1
            : source.slice(0, Long.BYTES).order(ByteOrder.LITTLE_ENDIAN).getLong();
    if (length < 2 || length > MAX_HEADER_BYTES || length > size - Long.BYTES) {
      throw new IllegalArgumentException("it is not a safetensors file");
    }
    byte[] json = new byte[(int) length];
    source.slice(Long.BYTES, json.length).get(json);
    long start = Long.BYTES + length;
    Map<String, Tensor> tensors = new TreeMap<>();
    Map<String, String> metadata = new TreeMap<>();
    for (Map.Entry<String, JsonNode> entry : Json.read(json, JsonNode.class).properties()) {
      JsonNode node = entry.getValue();
      if (entry.getKey().equals(METADATA)) {
        node.properties().forEach(text -> metadata.put(text.getKey(), text.getValue().asText()));
        continue;
      }
      long from = node.path("data_offsets").path(0).asLong(-1);
      long to = node.path("data_offsets").path(1).asLong(-1);
      if (from < 0 || to < from || to > size - start || to - from > Integer.MAX_VALUE) {
        throw new IllegalArgumentException("it is cut short at tensor '" + entry.getKey() + "'");
      }
      List<Integer> shape = new ArrayList<>();
      node.path("shape").forEach(axis -> shape.add(axis.asInt(-1)));
      String type = node.path("dtype").asText();
      Integer bytesEach = FLOAT_BYTES.get(type);
      double elements =
          shape.stream().mapToDouble(n -> n < 0 ? Double.NaN : n).reduce(1, (a, b) -> a * b);
      if (bytesEach != null && elements * bytesEach != to - from) {
        throw new IllegalArgumentException(
            "tensor '" + entry.getKey() + "' does not fit its shape");
      }
      tensors.put(
          entry.getKey(), new Tensor(type, shape, source.slice(start + from, (int) (to - from))));
    }
    return new Safetensors(tensors, metadata);
  }
}
