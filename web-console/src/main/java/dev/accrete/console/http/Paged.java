package dev.accrete.console.http;

import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.Parameter;
import io.swagger.v3.oas.annotations.enums.ParameterIn;
import io.swagger.v3.oas.annotations.media.Schema;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Documents the parameters that every list takes. */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
@Operation(
    parameters = {
      @Parameter(
          name = "after",
          in = ParameterIn.QUERY,
          description = "The `next` of the page before.",
          schema = @Schema(type = "string")),
      @Parameter(
          name = "limit",
          in = ParameterIn.QUERY,
          description = "From 1 to 1,000; 100 by default.",
          schema = @Schema(type = "integer"))
    })
public @interface Paged {}
