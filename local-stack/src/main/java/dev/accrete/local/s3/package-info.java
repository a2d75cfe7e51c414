/** An S3 server on the local disk. */
package dev.accrete.local.s3;
