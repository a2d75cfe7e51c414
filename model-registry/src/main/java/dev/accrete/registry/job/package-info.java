/** Jobs, each of which labels all the images under an S3 prefix. */
package dev.accrete.registry.job;
