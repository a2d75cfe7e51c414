package dev.accrete.console.access;

import static dev.accrete.console.access.Permission.APPROVE;
import static dev.accrete.console.access.Permission.AUDIT;
import static dev.accrete.console.access.Permission.OPERATE;
import static dev.accrete.console.access.Permission.PREDICT;
import static dev.accrete.console.access.Permission.READ;

import dev.accrete.registry.model.NamedConstant;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** What a token's holder is there to do. */
public enum Role implements NamedConstant {
  VIEWER,
  PREDICTOR,
  OPERATOR,
  APPROVER,
  AUDITOR,
  ADMIN;

  public static Optional<Role> named(String word) {
    return Stream.of(values()).filter(role -> role.word().equals(word)).findFirst();
  }

  Set<Permission> permissions() {
    return switch (this) {
      case VIEWER -> Set.of(READ);
      case PREDICTOR -> Set.of(READ, PREDICT);
      case OPERATOR ->
          Set.of(READ, PREDICT, OPERATE, Permission.SEE_IMAGES, Permission.SEE_RESULTS);
      case APPROVER -> Set.of(READ, APPROVE);
      case AUDITOR -> Set.of(READ, AUDIT, Permission.SEE_IMAGES, Permission.SEE_RESULTS);
      case ADMIN -> Set.of(Permission.values());
    };
  }
}
