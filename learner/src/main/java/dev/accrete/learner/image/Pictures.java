package dev.accrete.learner.image;

import com.drew.imaging.ImageMetadataReader;
import com.drew.imaging.ImageProcessingException;
import com.drew.metadata.exif.ExifIFD0Directory;
import dev.accrete.learner.BadInputException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Semaphore;
import javax.imageio.ImageIO;
import javax.imageio.ImageReader;
import javax.imageio.stream.ImageInputStream;
import javax.imageio.stream.MemoryCacheImageInputStream;

/** Decodes image files, known by their content: upright, 8 bits a sample, laid on white. */
public final class Pictures {
  public static final int MAX_BYTES = 64 << 20;
  public static final long MAX_PIXELS = 100_000_000;

  private static final int MAX_SIDE = 65_535;

  /** A third of the heap, in KiB, is for the images that this process is decoding. */
  private static final int ROOM_KIB =
      (int) Math.min(Integer.MAX_VALUE, Runtime.getRuntime().maxMemory() / 3 / 1024);

  private static final Semaphore DECODING = new Semaphore(ROOM_KIB, true);

  private Pictures() {}

  /**
   * The first frame of an image file.
   *
   * @throws BadInputException if it is no whole image, or is past a limit
   */
  public static Picture decode(byte[] file) {
    checkSize(file.length);
    try (ImageInputStream in =
        new MemoryCacheImageInputStream(
            new ByteArrayInputStream(ImageContainers.withoutProfile(file)))) {
      Iterator<ImageReader> readers = ImageIO.getImageReaders(in);
      if (!readers.hasNext()) {
        throw new BadInputException(whyUnknown(file));
      }
      ImageReader reader = readers.next();
      try {
        reader.setInput(in);
        return read(reader, file);
      } finally {
        reader.dispose();
      }
    } catch (BadInputException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      // Decoders meet a damaged file with all kinds of unchecked exceptions.
      String reason =
          e.getMessage() == null ? "" : " (" + e.getMessage().replaceAll("\\s+", " ") + ")";
      throw new BadInputException("the image is damaged or of an unsupported kind" + reason, e);
    }
  }

  public static void checkSize(long bytes) {
    if (bytes > MAX_BYTES) {
      throw new BadInputException("the file is over the limit of " + (MAX_BYTES >> 20) + " MiB");
    }
  }

  private static Picture read(ImageReader reader, byte[] file) throws IOException {
    int width = reader.getWidth(0);
    int height = reader.getHeight(0);
    if ((long) width * height > MAX_PIXELS || Math.max(width, height) > MAX_SIDE) {
      throw new BadInputException(
          "the image is %dx%d, over the limit of %d megapixels or %d pixels a side"
              .formatted(width, height, MAX_PIXELS / 1_000_000, MAX_SIDE));
    }
    // The JPEG decoder fills what a cut file lacks with grey, and only warns.
    List<String> warnings = new ArrayList<>();
    reader.addIIOReadWarningListener((source, text) -> warnings.add(text.toLowerCase(Locale.ROOT)));
    Picture picture;
    int room = roomFor(reader, width, height);
    DECODING.acquireUninterruptibly(room);
    try {
      picture = PixelReader.of(reader.read(0)).upright(orientation(file));
    } finally {
      DECODING.release(room);
    }
    if (warnings.stream().anyMatch(text -> text.contains("premature end"))) {
      throw new BadInputException("the image is cut short");
    }
    return picture;
  }

  /** KiB for the decoder's pixels and ours. WebP's decoder also keeps an object for each block. */
  private static int roomFor(ImageReader reader, int width, int height) throws IOException {
    String format = reader.getFormatName().toLowerCase(Locale.ROOT);
    int bytesEach = format.startsWith("jp") ? 7 : format.equals("webp") ? 64 : 11;
    int room = (int) ((long) width * height * bytesEach / 1024);
    if (room > ROOM_KIB) {
      throw new BadInputException(
          "the image is %dx%d and takes %d MiB to decode, over the limit of a third of the heap, %d MiB; shrink it, or raise -Xmx"
              .formatted(width, height, room >> 10, ROOM_KIB >> 10));
    }
    return room;
  }

  private static int orientation(byte[] file) {
    try {
      ExifIFD0Directory exif =
          ImageMetadataReader.readMetadata(new ByteArrayInputStream(file))
              .getFirstDirectoryOfType(ExifIFD0Directory.class);
      Integer tag = exif == null ? null : exif.getInteger(ExifIFD0Directory.TAG_ORIENTATION);
      return tag == null ? 1 : tag;
    } catch (ImageProcessingException | IOException | RuntimeException e) {
      // Viewers show an image whose metadata is damaged as it is stored.
      return 1;
    }
  }

  private static String whyUnknown(byte[] file) {
    if (file.length == 0) {
      return "the file is empty";
    }
    String brand = file.length < 12 ? "" : new String(file, 4, 8, StandardCharsets.ISO_8859_1);
    return brand.matches("ftyp(hei.|hev.|mif1|msf1)")
        ? "HEIC images are not read; convert it to JPEG, for example with heif-convert"
        : "the file is not a JPEG, PNG, WebP, GIF, TIFF or BMP image";
  }
}
