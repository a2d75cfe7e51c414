package dev.accrete.learner.image;

import java.awt.color.ColorSpace;
import java.awt.image.BufferedImage;
import java.awt.image.ColorModel;
import java.awt.image.ComponentColorModel;
import java.awt.image.DataBuffer;

/** Takes the stored sample values from a decoded image, with transparency laid on white. */
final class PixelReader {
  private PixelReader() {}

  static Picture of(BufferedImage image) {
    int width = image.getWidth();
    boolean stored = holdsPlainSamples(image.getColorModel());
    int[] row = new int[width];
    int[] samples = new int[width * image.getRaster().getNumBands()];
    byte[] rgb = new byte[3 * width * image.getHeight()];
    int to = 0;
    for (int y = 0; y < image.getHeight(); y++) {
      if (stored) {
        pack(image.getRaster().getPixels(0, y, width, 1, samples), image.getColorModel(), row);
      } else {
        image.getRGB(0, y, width, 1, row, 0, width);
      }
      for (int argb : row) {
        int alpha = argb >>> 24;
        rgb[to++] = onWhite((argb >> 16) & 0xff, alpha);
        rgb[to++] = onWhite((argb >> 8) & 0xff, alpha);
        rgb[to++] = onWhite(argb & 0xff, alpha);
      }
    }
    return new Picture(width, image.getHeight(), rgb);
  }

  /** For these, {@code getRGB} would convert colours: it brightens every grey image. */
  private static boolean holdsPlainSamples(ColorModel model) {
    int space = model.getColorSpace().getType();
    int type = model.getTransferType();
    return model instanceof ComponentColorModel
        && !model.isAlphaPremultiplied()
        && (space == ColorSpace.TYPE_GRAY || space == ColorSpace.TYPE_RGB)
        && (type == DataBuffer.TYPE_BYTE || type == DataBuffer.TYPE_USHORT);
  }

  private static void pack(int[] samples, ColorModel model, int[] argb) {
    int bands = samples.length / argb.length;
    int colours = model.getNumColorComponents();
    int step = colours == 1 ? 0 : 1;
    int full = (1 << model.getComponentSize(0)) - 1;
    if (full != 255) {
      for (int i = 0; i < samples.length; i++) {
        samples[i] = (samples[i] * 255 + full / 2) / full;
      }
    }
    for (int x = 0, at = 0; x < argb.length; x++, at += bands) {
      int alpha = model.hasAlpha() ? samples[at + colours] : 255;
      argb[x] = alpha << 24 | samples[at] << 16 | samples[at + step] << 8 | samples[at + 2 * step];
    }
  }

  private static byte onWhite(int sample, int alpha) {
    return (byte) (alpha == 255 ? sample : (sample * alpha + 255 * (255 - alpha) + 127) / 255);
  }
}
