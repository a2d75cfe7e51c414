/** Liveness, readiness and Prometheus metrics. */
package dev.accrete.console.health;
