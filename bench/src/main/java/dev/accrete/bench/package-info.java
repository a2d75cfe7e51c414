/** The Java side of the benchmarks, which the Python scripts drive. */
package dev.accrete.bench;
