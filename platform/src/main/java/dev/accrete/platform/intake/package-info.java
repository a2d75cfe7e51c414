/** Checks a new task, from an upload or from S3, stages its images and queues its rollout. */
package dev.accrete.platform.intake;
