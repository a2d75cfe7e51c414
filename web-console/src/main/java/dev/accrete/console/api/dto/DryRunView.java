package dev.accrete.console.api.dto;

import dev.accrete.platform.intake.TaskEstimator;
import dev.accrete.platform.intake.TaskFiles;
import org.jspecify.annotations.Nullable;

/** What a task would be. {@code source} is null unless one was named. */
public record DryRunView(TaskFiles.@Nullable Summary source, TaskEstimator.Estimate estimate) {}
