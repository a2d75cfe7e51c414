/** Where artifacts and images lie in the bucket, and the form in which images are stored. */
package dev.accrete.platform.storage;
