package dev.accrete.console.access;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** The permission that a route asks for. A method's replaces its controller's. */
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
public @interface RequiresPermission {
  Permission value();

  /**
   * For a route whose path names no model. Such a route needs the permission on every model, unless
   * this says that it confines itself to the caller's.
   */
  boolean onAnyModel() default false;
}
