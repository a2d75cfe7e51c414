/** The S3 bucket, the content-addressed artifacts in it, and their local copies. */
package dev.accrete.registry.store;
