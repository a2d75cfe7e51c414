/** The connection to Temporal, and the starting and waking of rollouts' workflows. */
package dev.accrete.platform.temporal;
