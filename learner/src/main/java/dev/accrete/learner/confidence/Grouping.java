package dev.accrete.learner.confidence;

import dev.accrete.learner.prototype.Vectors;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.tribuo.MutableDataset;
import org.tribuo.clustering.ClusterID;
import org.tribuo.clustering.ClusteringFactory;
import org.tribuo.clustering.hdbscan.HdbscanTrainer;
import org.tribuo.impl.ArrayExample;
import org.tribuo.math.distance.DistanceType;
import org.tribuo.math.neighbour.NeighboursQueryFactoryType;
import org.tribuo.provenance.SimpleDataSourceProvenance;

/**
 * Groups images by likeness, with HDBSCAN. It prefers too many groups to mixed ones, so it tries to
 * split each group again around that group's own centre.
 */
public final class Grouping {

  public static final int SMALLEST_GROUP = 5;

  /** HDBSCAN is quadratic, so more images than this join the groups of a sample. */
  private static final int MOST_CLUSTERED = 1_000;

  private static final int MOST_SPLITS = 3;

  /** A split that leaves out more than this has found only noise within one class. */
  private static final double MOST_LOST = 0.65;

  /**
   * Nine in ten images of a class are usually this near its mean, and those of a mixture are not.
   */
  private static final double TIGHT = 0.5;

  // Held, because a logger that nothing refers to forgets its level.
  private static final Logger TRIBUO = Logger.getLogger("org.tribuo");

  static {
    TRIBUO.setLevel(Level.WARNING);
  }

  private final double[][] points;

  private Grouping(List<float[]> features) {
    points = features.stream().map(Vectors::doubles).map(Vectors::unit).toArray(double[][]::new);
  }

  /** The places of each group's images: largest group first, and its most typical image first. */
  public static List<List<Integer>> of(List<float[]> features) {
    Grouping grouping = new Grouping(features);
    List<Integer> all =
        IntStream.range(0, features.size())
            .boxed()
            .collect(Collectors.toCollection(ArrayList::new));
    Collections.shuffle(all, new Random(0));
    List<Integer> sample = all.subList(0, Math.min(all.size(), MOST_CLUSTERED));
    List<List<Integer>> groups = grouping.split(sample, 0);
    // Images of one class alone have no gap to be split at.
    if (sample.size() >= SMALLEST_GROUP
        && size(groups) < (1 - MOST_LOST) * sample.size()
        && grouping.isTight(sample)) {
      groups = List.of(sample);
    }
    return grouping.joined(groups, all.subList(sample.size(), all.size())).stream()
        .map(grouping::typicalFirst)
        .sorted(Comparator.comparingInt(group -> -group.size()))
        .toList();
  }

  private List<List<Integer>> split(List<Integer> members, int depth) {
    List<List<Integer>> groups = new ArrayList<>();
    for (List<Integer> group : clusters(members)) {
      List<List<Integer>> parts = depth < MOST_SPLITS ? split(group, depth + 1) : List.of();
      groups.addAll(size(parts) >= (1 - MOST_LOST) * group.size() ? parts : List.of(group));
    }
    return groups;
  }

  private Collection<List<Integer>> clusters(List<Integer> members) {
    if (members.size() < 2 * SMALLEST_GROUP) {
      return List.of();
    }
    double[] centre = mean(members);
    String[] names =
        IntStream.range(0, centre.length).mapToObj(Integer::toString).toArray(String[]::new);
    ClusteringFactory factory = new ClusteringFactory();
    MutableDataset<ClusterID> data =
        new MutableDataset<>(new SimpleDataSourceProvenance("images", factory), factory);
    for (int member : members) {
      double[] away = points[member].clone();
      Vectors.add(away, -1, centre);
      data.add(new ArrayExample<>(factory.getUnknownOutput(), names, Vectors.unit(away)));
    }
    List<Integer> labels =
        new HdbscanTrainer(
                SMALLEST_GROUP,
                DistanceType.L2.getDistance(),
                /* k= */ 2,
                /* numThreads= */ 1,
                NeighboursQueryFactoryType.BRUTE_FORCE)
            .train(data)
            .getClusterLabels();
    Map<Integer, List<Integer>> clusters = new TreeMap<>();
    for (int i = 0; i < members.size(); i++) {
      clusters.computeIfAbsent(labels.get(i), label -> new ArrayList<>()).add(members.get(i));
    }
    clusters.remove(0); // noise
    return clusters.values();
  }

  /** Each of the others joins the nearest group, if it is as near as most of that group's own. */
  private List<List<Integer>> joined(List<List<Integer>> groups, List<Integer> others) {
    if (groups.isEmpty() || others.isEmpty()) {
      return groups;
    }
    List<double[]> centres = groups.stream().map(this::mean).map(Vectors::unit).toList();
    double[] reach = groups.stream().mapToDouble(this::reach).toArray();
    List<List<Integer>> grown = groups.stream().<List<Integer>>map(ArrayList::new).toList();
    for (int other : others) {
      double[] cosines =
          centres.stream().mapToDouble(centre -> Vectors.dot(centre, points[other])).toArray();
      int nearest = Vectors.best(cosines);
      if (cosines[nearest] >= reach[nearest]) {
        grown.get(nearest).add(other);
      }
    }
    return grown;
  }

  /** The cosine to the mean of the others that nine in ten members reach. */
  private double reach(List<Integer> group) {
    double[] mean = mean(group);
    return group.stream()
        .mapToDouble(
            member -> {
              double[] rest = mean.clone();
              Vectors.add(rest, -1.0 / group.size(), points[member]);
              return Vectors.dot(Vectors.unit(rest), points[member]);
            })
        .sorted()
        .toArray()[group.size() / 10];
  }

  private boolean isTight(List<Integer> members) {
    return reach(members) >= TIGHT;
  }

  private List<Integer> typicalFirst(List<Integer> group) {
    double[] centre = mean(group);
    return group.stream()
        .sorted(Comparator.comparingDouble(member -> -Vectors.dot(centre, points[member])))
        .toList();
  }

  private double[] mean(List<Integer> members) {
    double[] mean = new double[points[0].length];
    members.forEach(member -> Vectors.add(mean, 1.0 / members.size(), points[member]));
    return mean;
  }

  private static int size(List<List<Integer>> groups) {
    return groups.stream().mapToInt(List::size).sum();
  }
}
