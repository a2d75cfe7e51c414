package dev.accrete.console.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class AdmissionControlTest {
  private final AdmissionControl admission =
      new AdmissionControl(2, new UploadSpace(100 << 20, () -> 1L << 40));

  @Test
  void aFullQueueTurnsTheNextAwayUntilOneLeaves() {
    try (AdmissionControl.Ticket unused = admission.toPredict()) {
      AdmissionControl.Ticket second = admission.toPredict();
      assertRefused(admission::toPredict, 429, "limit of 2 requests");
      second.close();
      admission.toPredict().close();
    }
  }

  @Test
  void requestsTogetherHoldNoMoreThanTheirShareOfTheHeap() {
    long tenth = Runtime.getRuntime().maxMemory() / 10;
    try (AdmissionControl.Ticket second = admission.toUpload()) {
      try (AdmissionControl.Ticket first = admission.toPredict()) {
        first.hold(tenth);
        assertRefused(() -> second.hold(tenth), 429, "memory");
      }
      second.hold(tenth);
      assertRefused(() -> second.hold(2 * tenth), 413, "a sixth of the server's heap");
    }
  }

  @Test
  void uploadsShareTheDiskAndNeverTakeMoreThanIsFree() {
    try (AdmissionControl.Ticket second = admission.toUpload()) {
      try (AdmissionControl.Ticket first = admission.toUpload()) {
        first.expect(60 << 20);
        first.spool(60 << 20);
        assertRefused(() -> second.expect(60 << 20), 429, "Other uploads");
      }
      second.spool(60 << 20);
      assertRefused(() -> second.spool(60 << 20), 413, "100 MiB");
    }
    assertRefused(
        () -> new UploadSpace(Long.MAX_VALUE, () -> 300 << 20).take(0, 50 << 20),
        413,
        "44 MiB of disk that the server has free");
  }

  private static void assertRefused(Runnable call, int status, String naming) {
    assertThatThrownBy(call::run)
        .hasMessageContaining(naming)
        .isInstanceOfSatisfying(
            HttpProblemException.class, refusal -> assertThat(refusal.status()).isEqualTo(status));
  }
}
