/** The Open Inference Protocol under {@code /v2}, for KServe and Triton clients. */
package dev.accrete.console.inference;
