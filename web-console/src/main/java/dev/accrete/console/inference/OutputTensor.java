package dev.accrete.console.inference;

import dev.accrete.registry.Named;

/** The outputs of every model, each with an element for each image. */
enum OutputTensor implements Named {
  LABEL,
  SCORE,
  ID;

  String datatype() {
    return this == SCORE ? "FP32" : "BYTES";
  }
}
