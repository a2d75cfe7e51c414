package dev.accrete.learner.image;

import java.util.Arrays;

/**
 * Resizes as Pillow does, since the backbones were trained on its pixels: a separable filter that
 * widens as the picture shrinks, rows first, rounded to bytes after each direction.
 */
enum Resampler {
  BILINEAR(1),
  BICUBIC(2);

  private static final int FRACTION_BITS = 22;
  private static final int HALF = 1 << (FRACTION_BITS - 1);

  private final int radius;

  Resampler(int radius) {
    this.radius = radius;
  }

  /**
   * One direction of a resize: the {@code length} source pixels from {@code start} are scaled to
   * {@code scaled} pixels, and the result begins {@code skip} pixels into those.
   */
  record Axis(int start, int length, long scaled, long skip) {}

  /** A square of {@code size}. Pixels outside it are never computed. */
  Picture square(Picture source, Axis across, Axis down, int size) {
    Filter columns = filter(across, size);
    Filter rows = filter(down, size);
    int top = rows.first[0];
    int bottom = rows.first[size - 1] + rows.weights[size - 1].length;
    int stride = 3 * size;

    byte[] in = source.rgb();
    byte[] narrow = new byte[(bottom - top) * stride];
    for (int y = top, to = 0; y < bottom; y++) {
      for (int x = 0; x < size; x++) {
        int from = 3 * (y * source.width() + columns.first[x]);
        int red = HALF;
        int green = HALF;
        int blue = HALF;
        for (int weight : columns.weights[x]) {
          red += weight * (in[from++] & 0xff);
          green += weight * (in[from++] & 0xff);
          blue += weight * (in[from++] & 0xff);
        }
        narrow[to++] = clip(red);
        narrow[to++] = clip(green);
        narrow[to++] = clip(blue);
      }
    }

    byte[] out = new byte[size * stride];
    int[] sums = new int[stride];
    for (int y = 0; y < size; y++) {
      Arrays.fill(sums, HALF);
      int from = (rows.first[y] - top) * stride;
      for (int weight : rows.weights[y]) {
        for (int i = 0; i < stride; i++) {
          sums[i] += weight * (narrow[from + i] & 0xff);
        }
        from += stride;
      }
      for (int i = 0; i < stride; i++) {
        out[y * stride + i] = clip(sums[i]);
      }
    }
    return new Picture(size, size, out);
  }

  /** For each result pixel, its first source pixel and the fixed-point weights from there on. */
  private static final class Filter {
    final int[] first;
    final int[][] weights;

    Filter(int size) {
      first = new int[size];
      weights = new int[size][];
    }
  }

  private Filter filter(Axis axis, int size) {
    double step = (double) axis.length() / axis.scaled();
    double stretch = Math.max(1, step);
    Filter filter = new Filter(size);
    for (int i = 0; i < size; i++) {
      double centre = (axis.skip() + i + 0.5) * step;
      int from = Math.max(0, (int) (centre - radius * stretch + 0.5));
      int to = Math.min(axis.length(), (int) (centre + radius * stretch + 0.5));
      double[] exact = new double[to - from];
      double total = 0;
      for (int k = 0; k < exact.length; k++) {
        exact[k] = kernel(Math.abs((from + k + 0.5 - centre) / stretch));
        total += exact[k];
      }
      filter.first[i] = axis.start() + from;
      filter.weights[i] = new int[exact.length];
      for (int k = 0; k < exact.length; k++) {
        filter.weights[i][k] = (int) Math.round(exact[k] / total * (1 << FRACTION_BITS));
      }
    }
    return filter;
  }

  /** The triangle, or Keys' cubic with a = -1/2, at distance x. */
  private double kernel(double x) {
    if (x >= radius) {
      return 0;
    }
    if (this == BILINEAR) {
      return 1 - x;
    }
    return x < 1 ? (1.5 * x - 2.5) * x * x + 1 : ((-0.5 * x + 2.5) * x - 4) * x + 2;
  }

  private static byte clip(int sum) {
    return (byte) Math.max(0, Math.min(255, sum >> FRACTION_BITS));
  }
}
