package dev.accrete.local.s3;

import dev.accrete.local.process.PrivateFiles;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import org.gaul.s3proxy.blobstore.ForwardingBlobStore;
import org.gaul.s3proxy.blobstore.domain.MultipartUpload;
import org.gaul.s3proxy.nio2blob.FilesystemNio2BlobStore;
import software.amazon.awssdk.services.s3.model.CompleteMultipartUploadRequest;
import software.amazon.awssdk.services.s3.model.CompleteMultipartUploadResponse;
import software.amazon.awssdk.services.s3.model.CopyObjectRequest;
import software.amazon.awssdk.services.s3.model.CopyObjectResponse;
import software.amazon.awssdk.services.s3.model.PutObjectRequest;
import software.amazon.awssdk.services.s3.model.PutObjectResponse;

/**
 * Objects as files, on disk before a write is acknowledged. Otherwise a power cut could keep a
 * version's row and lose its artifacts.
 */
final class SyncedBlobStore extends ForwardingBlobStore {
  private final Path root;

  SyncedBlobStore(Path root) {
    super(new FilesystemNio2BlobStore(root.toString()));
    this.root = root;
  }

  @Override
  public PutObjectResponse putBlob(PutObjectRequest request, InputStream content) {
    PutObjectResponse response = super.putBlob(request, content);
    sync(request.bucket(), request.key());
    return response;
  }

  @Override
  public CopyObjectResponse copyBlob(CopyObjectRequest request) {
    CopyObjectResponse response = super.copyBlob(request);
    sync(request.destinationBucket(), request.destinationKey());
    return response;
  }

  @Override
  public CompleteMultipartUploadResponse completeMultipartUpload(
      MultipartUpload upload, CompleteMultipartUploadRequest request) {
    CompleteMultipartUploadResponse response = super.completeMultipartUpload(upload, request);
    sync(request.bucket(), request.key());
    return response;
  }

  private void sync(String bucket, String key) {
    Path path = root.resolve(bucket).resolve(key).normalize();
    try {
      // The folders above the file may be new as well.
      for (; path != null && path.startsWith(root); path = path.getParent()) {
        PrivateFiles.sync(path);
      }
    } catch (NoSuchFileException deletedSince) {
      // Nothing is left to keep.
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
