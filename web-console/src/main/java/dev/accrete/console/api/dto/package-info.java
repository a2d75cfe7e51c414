/**
 * The JSON bodies of /api/v1, which the server and the command line share. They may use records of
 * the registry, the platform and the learner, but must load without Micronaut, Temporal or DJL.
 */
package dev.accrete.console.api.dto;
