package dev.accrete.console.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class ReadTimeoutStreamTest {
  @Test
  void aReadFailsOnceTheSenderFallsSilent() throws IOException {
    try (PipedOutputStream sender = new PipedOutputStream();
        InputStream body =
            new ReadTimeoutStream(new PipedInputStream(sender), Duration.ofSeconds(1))) {
      sender.write(7);

      assertThat(body.read()).isEqualTo(7);
      assertThatThrownBy(body::read).hasMessageContaining("nothing came");
      assertThat(Thread.interrupted()).isFalse();
    }
  }
}
