package dev.accrete.registry.audit;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Follows a chain from event to event, and notes where it is broken. */
final class ChainLinks {
  final List<String> problems = new ArrayList<>();
  AuditChainVerifier.Head head = new AuditChainVerifier.Head(0, AuditLog.START);

  private final String model;
  private final String noun;
  private final AuditChainVerifier.@Nullable Head earlier;
  private boolean found;

  /** {@code model} is empty for the installation's chain. */
  ChainLinks(String model, AuditChainVerifier.@Nullable Head earlier) {
    this.model = model;
    this.noun = model.isEmpty() ? "Installation event" : "Audit event";
    this.earlier = earlier;
  }

  /** Gives whether the event matches its hash, and so can be believed. */
  boolean follow(AuditLog.Event event) {
    if (event.number() != head.number() + 1) {
      problems.add(
          "%ss are missing between %d and %d".formatted(noun, head.number(), event.number()));
    } else if (!event.previous().equals(head.hash())) {
      problems.add("%s %d does not follow from the one before it".formatted(noun, event.number()));
    }
    boolean intact = event.expectedHash(model).equals(event.hash());
    if (!intact) {
      problems.add("%s %d was changed: it does not match its hash".formatted(noun, event.number()));
    }
    head = new AuditChainVerifier.Head(event.number(), event.hash());
    found |= head.equals(earlier);
    return intact;
  }

  void end() {
    if (earlier != null && !found) {
      problems.add(
          earlier.number() > head.number()
              ? "The chain was cut: it ends at event %d, and the earlier head is event %d"
                  .formatted(head.number(), earlier.number())
              : "The chain was rewritten: event %d does not have the earlier head's hash"
                  .formatted(earlier.number()));
    }
  }
}
