package dev.accrete.platform.intake;

import dev.accrete.platform.storage.ObjectStorage;
import dev.accrete.platform.temporal.WorkflowDispatcher;
import dev.accrete.registry.Registry;

/** Where every new task comes in, from the API, the console or a schedule. */
public final class TaskIntake {
  private final Registry registry;
  private final ObjectStorage storage;
  private final S3TaskReader sources;
  private final WorkflowDispatcher dispatcher;

  public TaskIntake(
      Registry registry,
      ObjectStorage storage,
      S3TaskReader sources,
      WorkflowDispatcher dispatcher) {
    this.registry = registry;
    this.storage = storage;
    this.sources = sources;
    this.dispatcher = dispatcher;
  }

  /** The caller adds the task's files, submits it and closes it. */
  public TaskUpload begin(TaskUpload.Options options) {
    return new TaskUpload(registry, storage, sources, dispatcher, options);
  }
}
