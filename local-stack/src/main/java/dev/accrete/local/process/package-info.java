/** Child processes, and their ports, private files and cached programs. */
package dev.accrete.local.process;
