package dev.accrete.activities;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.accrete.learner.BadInputException;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SettingsTest {
  private static final Map<String, String> WELL_FORMED =
      Map.of(
          "ACCRETE_DB_URL", "jdbc:postgresql://db.invalid/accrete",
          "ACCRETE_DB_USER", "accrete",
          "ACCRETE_S3_ENDPOINT", "http://s3.invalid",
          "ACCRETE_S3_ACCESS_KEY", "key",
          "ACCRETE_S3_SECRET_KEY", "secret",
          "ACCRETE_TEMPORAL_ADDRESS", "temporal.invalid:7233");

  @ParameterizedTest
  @CsvSource({
    "ACCRETE_DB_URL, postgres://ana:hunter2@db.invalid/accrete",
    "ACCRETE_S3_ENDPOINT, s3.invalid",
    "ACCRETE_S3_SECRET_KEY, ''",
    "ACCRETE_TEMPORAL_ADDRESS, http://temporal.invalid",
    "ACCRETE_WORK_MB, lots"
  })
  void aBadSettingIsNamedBeforeAnythingIsOpened(String name, String value) {
    Map<String, String> environment = new HashMap<>(WELL_FORMED);
    environment.put(name, value);

    assertThatThrownBy(() -> Platform.open(environment))
        .isInstanceOf(BadInputException.class)
        .hasMessageStartingWith(name)
        .hasMessageNotContaining("hunter2");
  }
}
