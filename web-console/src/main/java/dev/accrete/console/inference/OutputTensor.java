package dev.accrete.console.inference;

import dev.accrete.registry.model.NamedConstant;

/** The outputs of every model, each with an element for each image. */
enum OutputTensor implements NamedConstant {
  LABEL,
  SCORE,
  ID;

  String datatype() {
    return this == SCORE ? "FP32" : "BYTES";
  }
}
