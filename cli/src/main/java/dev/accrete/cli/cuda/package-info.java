/** Installs libtorch for NVIDIA GPUs, and makes a process use it. */
package dev.accrete.cli.cuda;
