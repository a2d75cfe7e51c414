package dev.accrete.registry.store;

import com.google.common.base.Throwables;
import dev.accrete.registry.error.UnavailableException;
import io.minio.errors.ErrorResponseException;
import io.minio.errors.InvalidResponseException;
import io.minio.errors.MinioException;
import io.minio.errors.ServerException;
import java.io.IOException;
import java.security.ProviderException;
import java.util.Set;
import java.util.concurrent.CompletionException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Tells an outage of the store from its other failures. */
final class S3Errors {
  /**
   * A stalled upload, credentials that are due for renewal, and a full bucket at MinIO and at Ceph.
   * Each comes with a status of 4xx.
   */
  private static final Set<String> PASSING_CODES =
      Set.of("RequestTimeout", "ExpiredToken", "XMinioAdminBucketQuotaExceeded", "QuotaExceeded");

  private static final Pattern STATUS = Pattern.compile("Response code: (\\d{3})");

  private S3Errors() {}

  interface Call<T> {
    T run() throws MinioException, IOException;
  }

  static <T> T call(String action, Call<T> call) {
    try {
      return call.run();
    } catch (MinioException
        | IOException
        | IllegalStateException
        | CompletionException
        | ProviderException e) {
      for (Throwable cause : Throwables.getCausalChain(e)) {
        if (cause instanceof ProviderException) {
          throw new UnavailableException("The source of the object store's credentials", cause);
        }
      }
      if (Throwables.getCausalChain(e).stream().anyMatch(S3Errors::isOutage)) {
        throw new UnavailableException("The object store", e);
      }
      throw new IllegalStateException(
          "Could not " + action + " in the object store: " + e.getMessage(), e);
    }
  }

  private static boolean isOutage(Throwable failure) {
    if (failure instanceof ErrorResponseException refusal) {
      return isPassing(refusal.response().code())
          || PASSING_CODES.contains(refusal.errorResponse().code());
    }
    if (failure instanceof InvalidResponseException) {
      // A proxy in front of the store answers with a page of its own. Only the message has its
      // status.
      Matcher status = STATUS.matcher(String.valueOf(failure.getMessage()));
      return !status.find() || isPassing(Integer.parseInt(status.group(1)));
    }
    return failure instanceof ServerException || failure instanceof IOException;
  }

  private static boolean isPassing(int status) {
    return status == 408 || status == 429 || (status >= 500 && status != 501);
  }
}
