/** Labels all the images under an S3 prefix. */
package dev.accrete.platform.job;
