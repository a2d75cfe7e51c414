package dev.accrete.console.http;

import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.Parameter;
import io.swagger.v3.oas.annotations.enums.ParameterIn;
import io.swagger.v3.oas.annotations.media.Schema;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Documents the reason of a request that has no body. */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
@Operation(
    parameters = {
      @Parameter(
          name = "reason",
          in = ParameterIn.QUERY,
          description = "For the audit log.",
          schema = @Schema(type = "string"))
    })
public @interface Reasoned {}
