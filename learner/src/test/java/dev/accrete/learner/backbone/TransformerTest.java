package dev.accrete.learner.backbone;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.accrete.learner.artifact.Safetensors;
import dev.accrete.learner.image.Picture;
import dev.accrete.learner.image.Views;
import dev.accrete.learner.parity.Case;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class TransformerTest {
  @ParameterizedTest
  @MethodSource(Case.ALL)
  void anImagesFeaturesDoNotDependOnTheImagesOrAdaptersBesideIt(Case recorded) {
    List<Picture> views =
        recorded.probes().stream().map(picture -> Views.centre(picture, recorded.size())).toList();
    try (Transformer transformer = recorded.transformer();
        LoadedAdapter first =
            new LoadedAdapter(Adapter.from(new Safetensors(recorded.under("adapter1."))));
        LoadedAdapter second =
            new LoadedAdapter(Adapter.from(new Safetensors(recorded.under("adapter2."))));
        Transformer.Batch all = transformer.begin(views)) {
      // Enough passes for several calls, with the mixture changing inside a call.
      int[] rows =
          IntStream.range(0, 2 * transformer.callSize() + 1)
              .map(pass -> pass % views.size())
              .toArray();
      Mixture both = Mixture.of(List.of(first, second), new double[] {0.3, 0.7});
      List<Mixture> kinds = List.of(Mixture.of(first), both, both, Mixture.of(second));
      List<Mixture> mixtures =
          IntStream.range(0, rows.length).mapToObj(pass -> kinds.get(pass % 4)).toList();
      float[][] together = all.classTokens(mixtures, rows);

      for (int pass = 0; pass < rows.length; pass++) {
        try (Transformer.Batch alone = transformer.begin(List.of(views.get(rows[pass])))) {
          assertThat(together[pass])
              .containsExactly(
                  alone.classTokens(List.of(mixtures.get(pass)), new int[] {0})[0], within(1e-4f));
        }
      }
    }
  }
}
