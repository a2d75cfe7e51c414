/** Background work that repeats. */
package dev.accrete.platform.concurrent;
