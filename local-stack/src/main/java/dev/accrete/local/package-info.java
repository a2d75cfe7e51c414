/** Runs PostgreSQL, an S3 server and Temporal from one folder, with no containers. */
package dev.accrete.local;
